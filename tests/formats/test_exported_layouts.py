"""Made-up rows in the layouts of shops, ERP systems and routing products.

A column is `header=value|value`, and its values repeat down the rows. One that begins with `!` would change
the plan, and must be read or asked about. No other may be asked about.
"""

import pytest

from tests.formats.nights import as_csv, asked_about, small_night

STAMPS = "2031-03-01 11:13:25|2031-03-02 09:41:07|2031-03-02 17:02:51"
PLACE = "Latitude=50.9412|50.9533|50.9671; Longitude=10.3121|10.3454|10.2987"
PEOPLE = "Ann Lee|Bo Marsh|Cy Holt"
DEPOT = "id=Main; lat=50.9; lon=10.3"
VANS = "id=van|truck; capacity=40|90; count=2"
LAYOUTS = {
    "web shop": {
        "orders": f"""
            Name=#1001|#1002|#1003; Email=a@example.com|b@example.com; !Financial Status=paid|refunded
            Paid at={STAMPS}; !Fulfillment Status=unfulfilled|fulfilled; !Fulfilled at=|2031-03-02 10:00:01
            Accepts Marketing=yes|no; Currency=EUR; Subtotal=15|80|22.5; Shipping=0|5; Taxes=0|3
            Total=15|88; Discount Code=|SPRING10; Discount Amount=0|5
            Shipping Method=Standard|Local delivery; Created at={STAMPS}; Quantity=1|2
            Lineitem name=Mug|Frozen peas; Lineitem price=15|4.5; Lineitem compare at price=20|
            Lineitem sku=M-1|P-2; Lineitem requires shipping=true; Lineitem taxable=true|false
            Lineitem fulfillment status=pending; Billing Name={PEOPLE}; Shipping Street=1 Elm Rd|2 Oak Rd
            Shipping Zip=02928|50667; Shipping Province=NW|BY; Shipping Phone=+49 221 555010|0221-555011
            Notes=|Hold at the gate; !Cancelled at=|2031-03-01 12:00:00; Payment Method=card|cash
            Refunded Amount=0|15; Vendor=Acme; Outstanding Balance=0|12; Employee=|Dee; Device ID=1|2
            Tags=|b2b; Risk Level=Low|High; Source=web|pos; Tax 1 Name=VAT 19%; Tax 1 Value=3|4
            Receipt Number=1|2; Duties=0|2; Next Payment Due At=|2031-04-01 00:00:00; {PLACE}
        """
    },
    "shop plug-in": {
        "orders": f"""
            order_id=512|513|514; order_date=2031-03-01 10:15|2031-03-01 16:30; paid_date={STAMPS}
            !status=processing|on-hold|completed; shipping_total=4|0; fee_total=0|1; cart_discount=0|2
            order_total=31|18; order_currency=GBP; payment_method_title=Card; transaction_id=ch_1|ch_2
            customer_ip_address=192.0.2.1|192.0.2.7; customer_user=3|17; shipping_state=Kent|Essex
            shipping_postcode=AB1 2CD|EF3 4GH; customer_note=|Ring twice; download_permissions=1|0; qty=2|3
            !jckwds_timeslot=09:00 - 11:00|13:00 - 15:00; {PLACE}
        """
    },
    "marketplace": {
        "orders": f"""
            order-id=302-1|302-2|302-3; order-item-id=48211977|48211978; purchase-date={STAMPS}
            payments-date={STAMPS}; buyer-name={PEOPLE}; buyer-phone-number=5550100|5550177; sku=A1|B2
            product-name=Lamp|Cold brew; quantity=1|2; item-price=12.99|5; item-tax=2|1
            ship-service-level=Standard; ship-state=CA|OR; ship-postal-code=94107|97201
            is-business-order=false|true; gift-wrap-type=|Blue
            !delivery-start-date=2031-03-04T08:00:00|2031-03-04T10:00:00; sales-channel=web
            !delivery-end-date=2031-03-04T12:00:00|2031-03-04T14:00:00; delivery-time-zone=CET
            !is-buyer-requested-cancellation=false|true; {PLACE}
        """
    },
    "ERP deliveries": {
        "orders": f"""
            Delivery No=80001231|80001232|80001233; Item=10|20; Ship-To Party=100231|100877; Sales Org.=1000
            Distr. Channel=10|20; Division=01|02; Material=4711|4712; Qty=4|6; !Total Weight=120.5|88
            Net Value=900|410; Incoterms=DAP|EXW; Created By=JDOE|MMAY; Created On=01.03.2031|02.03.2031
            Cost Center=4100|4200; !Delivery Block=|01; !Dlv. Prio.=02|01|03; Document Type=LF
            Purchase Order=45001|45002; !Shipping Point=North|South; {PLACE}
        """,
        "depots": "id=North|South; lat=50.9|51.1; lon=10.3|10.4; Company Code=1000; Manager=Ann|Bo",
        "vehicles": "id=van|truck; capacity=40|90",
    },
    "open ERP": {
        "orders": f"""
            Reference=WH/OUT/001|WH/OUT/002|WH/OUT/003; Contact={PEOPLE}; Source Document=S0001|S0002
            !Status=Ready|Cancelled|Waiting; Responsible=Dee|Eve; Company=Acme; Creation Date={STAMPS}
            Demand=3|4; Salesperson=Dee|Eve; Untaxed Amount=100|250
            Invoice Status=To Invoice|Fully Invoiced; Activities=|Call; Last Updated on={STAMPS}
            Printed=True|False; {PLACE}
        """
    },
    "accounting": {
        "orders": f"""
            Invoice No=1041|1042|1043; Customer={PEOPLE}; Invoice Date=03/01/2031|03/02/2031
            Payment Due Date=03/31/2031|04/01/2031; Terms=Net 30|Due on receipt; Amount Due=120|75
            Rate=12|7.5
            Qty=10|4; Memo=|Thanks; Ship Via=Own truck; Rep=DE|EV; Class=Retail|Trade; Aging=3|12
            Open Balance=0|75; Credit Limit=5000|2000; Unit Cost=8|5; Discount %=0|10; COD=Y|N
            To collect=120|0; {PLACE}
        """
    },
    "route planner": {
        "orders": f"""
            Order ID=O1|O2|O3; Order type=D|P; !Priority=M|C|L; !Assigned to=|002; Location ID=11|12|13
            Location name={PEOPLE}; !Time window from=08:00|09:00; !Time window to=12:00|15:00
            !Duration=10|15; Quantity=2|3; !Load #2=40|55; !Vehicle features=FR|; !Skills=|GAS
            Notifications=email|both; Custom field 1=|blue door; {PLACE}
        """,
        "vehicles": """
            id=001|002; capacity=40|90; !Vehicle features=FR|; !Skills=|GAS; Driver=Ann|Bo
            !Load capacity #2=800|1200; !Work from=07:00; !Work till=16:00|17:00; Colour=red|blue
        """,
    },
    "dispatch app": {
        "orders": f"""
            Task ID=a1|b2|c3; Recipient_Name={PEOPLE}; Recipient_Phone=5550100123|5550100777
            Notification=TRUE|FALSE; Address_Line2=|Apt 4; Postal_Code=94107|94110; State/Province=CA
            Quantity=1|2; Task_Details=Leave with the porter|; !Pickup=FALSE|TRUE
            !completeAfter=03/04/2031 08:00|03/04/2031 10:00
            !completeBefore=03/04/2031 12:00|03/04/2031 14:00; Organization=Acme; !ServiceTime=5|10
            Merchant=A1|B1; Signature Required=TRUE|FALSE; Photo Required=TRUE|FALSE; {PLACE}
        """
    },
    "map system": {
        "orders": f"""
            ObjectID=1|2|3; Name=Store 1|Store 2|Store 3; Description=|Corner; !ServiceTime=25|20
            !TimeWindowStart1=09:00|10:00; !TimeWindowEnd1=17:00; !MaxViolationTime1=0|30; Quantity=17|12
            Revenue=100|250; !SpecialtyNames=Cold|; CurbApproach=0; GlobalID=6f1c-aa|7d2e-bb; {PLACE}
        """,
        "vehicles": """
            Name=Truck_1|Truck_2; Capacity=150; !EarliestStartTime=08:00; !CostPerUnitTime=0.2
            !CostPerUnitDistance=1.5; !MaxOrderCount=15|20; !MaxTotalTime=360; !SpecialtyNames=Cold|
        """,
    },
    "fleet list": {
        "vehicles": """
            Vehicle=T1|T2|T3; Registration=AB12 CDE|FG34 HIJ|KL56 MNO; Make=Ford|MAN; Model=Transit|TGL
            Year=2024|2027; VIN=WF0XX1|WMA06X; Fuel type=Diesel|Electric; Odometer (km)=120400|88000
            Capacity=10|18; MOT due=2031-08-01|2031-11-12; Insurance expiry=2031-12-31
            Last service=2031-01-10|2030-11-02; Next service due=2031-06-10|2031-05-02
            Driver phone=07700 900123|07700 900456; Leased=yes|no; !Status=Active|In workshop|Active
            !Tail lift=Y|N; Tracker ID=3581|3582; Emission class=Euro 6|Euro 5; Seats=2|3; Axles=2|3
            Purchase price=31000|78000; Driver licence=B|C
        """,
        "orders": f"id=A|B|C; demand=2; !Needs tail lift=yes|; {PLACE}",
    },
    "German wholesaler": {
        "orders": f"""
            id=1|2|3; demand=4|5; Kundennummer=10023|10417; Straße=Hauptstr. 1|Am Bach 2; PLZ=50667|01067
            Telefon=0221/55501|0221/55502; Belegdatum=01.03.2031|02.03.2031; Nettobetrag=120|75,5
            Vertreter=3|7; Zahlungsart=Bar|Rechnung; !Anlieferung ab=06:00|07:30
            !Anlieferung bis=10:00|12:00; !Kühlware=ja|nein; !Auftragsstatus=offen|storniert
            Bemerkung=|Hintereingang; Etage=0|3; Rabatt=0|5; {PLACE}
        """
    },
    "Latin American distributor": {
        "orders": f"""
            id=1|2|3; demand=4|5; Razón social=Sol SA|Mar SL; RUT=76.123.456-7|77.654.321-K
            Comuna=Maipú|Ñuñoa; Teléfono=56955501001|56955501002; Monto=15990|8000; Vendedor=12|7
            Fecha de pedido=01/03/2031 10:15; !Estado=Pendiente|Anulado
            !Horario=09:00 a 13:00|15:00 a 18:00; !Tiempo de descarga=15|20; Piso=1|4; Nº factura=101|102
            {PLACE}
        """
    },
    "Korean parcels": {
        "orders": f"""
            id=1|2|3; demand=1|2; 수취인명=김하나|이두리; 연락처=010-5550-0100|010-5550-0101
            우편번호=04524|06236; 상품명=사과|배; 판매가=15000|32000; 배송비=3000|0
            주문일시=2031-03-01 10:15|2031-03-01 11:30; 배송메시지=|문 앞; !주문상태=결제완료|주문취소
            !희망시간=09:00~12:00|14:00~18:00; {PLACE}
        """
    },
}


def columns_of(layout):
    pairs = (column.strip().split("=") for column in layout.strip().replace("\n", ";").split(";"))
    return {header: values.split("|") for header, values in pairs}


def as_table(columns):
    rows = range(max(map(len, columns.values())))
    lines = [[values[row % len(values)] for values in columns.values()] for row in rows]
    return as_csv([[header.lstrip("!") for header in columns], *lines])


@pytest.mark.parametrize("name", LAYOUTS)
def test_what_matters_is_read_or_asked_about_and_nothing_else_is(tmp_path, name):
    usual = {"depots": DEPOT, "orders": f"id=A|B|C; demand=2; {PLACE}", "vehicles": VANS}
    tables = {kind: columns_of(layout) for kind, layout in (usual | LAYOUTS[name]).items()}
    night = small_night(tmp_path, **{kind: as_table(columns) for kind, columns in tables.items()})
    matter = {(kind, header[1:]) for kind in tables for header in tables[kind] if header.startswith("!")}
    read = {(column.table, column.header) for column in night.columns if column.field != "info"}
    false_alarms, misses = asked_about(night) - matter, matter - read - asked_about(night)
    assert (sorted(false_alarms), sorted(misses)) == ([], [])
