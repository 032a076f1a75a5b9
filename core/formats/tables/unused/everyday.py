"""Words of business and of vehicles that say nothing about planning, in the singular."""

_OF_TRADE = """
    new repeat first guest member membership subscriber subscription subscribed registered verified valid
    consent opt gdpr privacy agreed accepted signed sign proof pod receipt leave left door doorbell bell
    buzzer intercom pin password login extension ext unit flat room lobby porch neighbour neighbor mailbox
    residential commercial private public internal external domestic international online offline web app
    device platform portal system sync synced version revision edition series batch fiscal quarter ledger
    journal org organisation organization plant sector industry segment contract quote offer promo promotion
    voucher bonus reward star review feedback survey nps satisfaction complaint claim warranty insured
    exempt retail wholesale net list markup percent percentage pct ratio share wrap wrapped wrapping label
    labelled labeled sticker print copy page sheet form file attachment tag seen viewed read sent emailed
    click view session organic vegan branded sample test legacy archive archived audit audited checked
    favourite favorite birthday anniversary lifetime
"""
_OF_VEHICLES = """
    engine motor power kw hp bhp ps cc torque cylinder gear gearbox transmission automatic manual tank
    diesel petrol adblue oil battery volt voltage co2 euro tyre tire wheel wheelbase rim spare brake abs
    airbag aircon radio bluetooth navigation satnav gps telematics tracker tachograph tacho camera dashcam
    sensor alarm cruise cab cabin chassis paint livery logo wash washed clean cleaned owned rented rental
    lease financed toll card tested
"""
EVERYDAY = frozenset((_OF_TRADE + _OF_VEHICLES).split())
