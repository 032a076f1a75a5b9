"""Every constant that the search was tuned by. Kernels read them from `State.parameters`."""

from dataclasses import dataclass, replace

TINY = 15  # orders, up to which a search may stop early and weighs working time throughout


@dataclass(frozen=True)
class Parameters:
    # Ruin, in stops.
    mean_removed: float = 5.5
    longest_string: float = 6.0
    fewest_strings: int = 1
    sparing: float = 0.4  # the chance that a stretch in a string is spared
    sparing_ends: float = 0.2  # and that the stretch ends at each stop
    whole_order: float = 0.1  # the least chance that an order's other visits go too
    large_ruin_factor: float = 3.0
    lingering: float = 0.0  # the chance of a ruin near the last
    unserved_tried: int = 8  # orders near the ruin that were not served before it

    # Recreate.
    near_orders: int = 7  # whose routes are looked at
    other_routes: int = 8  # drawn at random
    good_enough: float = 1.0  # in steps: with so cheap an insertion nearby, no other route is drawn
    longest_scanned: float = 30  # stops on an average route; longer ones are mostly not looked at in whole
    granular: float = 0.95  # the share of iterations that then look only beside near orders
    granular_neighbours: int = 20
    positions_a_blink: float = 100  # one in so many is overlooked
    calm_before_trust: int = 200  # iterations
    by_window: float = 0.3  # the chance that the narrowest windows go first
    # Otherwise, the chances of these sequences. The rest are random.
    largest_first: float = 0.25
    farthest_first: float = 0.22
    nearest_first: float = 0.13
    packing_bonus: float = 0.12  # in steps

    # The shares of iterations that use each of these.
    large_ruin: float = 0.03
    shifting: float = 0.3
    packing: float = 0.0
    reopening: float = 0.0
    tail_exchange: float = 0.2
    trip_split: float = 0.01
    vehicle_change: float = 0.2
    dear_start: float = 0.25  # in a mixed fleet, going on in the hope of a cheaper vehicle
    together: float = 0.85
    eager: float = 0.3
    perturbation_rate: float = 0.0

    # Tail exchange.
    tail_neighbours: int = 12
    tail_tries: int = 1  # of which the cheapest is taken
    dearest_seams: float = 1e9  # in steps; the ruin is unlikely to make up for more
    tail_overload: float = 0.3  # of a vehicle; the ruin is unlikely to take out more

    # Overloads.
    share_without_overload: float = 0.25
    price_step: float = 0.005
    # With more orders, some route is always overloaded unless the price is so high that it only misleads.
    most_orders_overloaded: int = 300
    small_order: float = 0.15  # of a vehicle; splitting larger ones packs better than an overload does

    # Orders that are short.
    patience_with_short: float = 100.0  # attempts for each, after which their share of the iterations falls
    least_seeking: float = 0.2
    patience_when_filling: int = 3  # attempts to put them in without a ruin, which come first

    # Temperatures, in units of `Annealer.cost_scale`, at which each kind of cooling starts.
    start_temperature: float = 0.6
    single_start_temperature: float = 0.6  # when there is time for one cooling only
    child_temperature: float = 0.4
    recombined_temperature: float = 0.12
    end_temperature: float = 0.035
    heat_with_overloads: float = 1.5  # a factor on them all

    # Lengths of a cooling, in iterations for each order concerned.
    longest_founding: int = 1500
    child_cooling: int = 150
    recombined_cooling: int = 60
    shortest_from_start: int = 50

    # Shares of the budget.
    single_cooling: float = 0.92
    founding: float = 0.35
    recombining: float = 0.3
    tie_breaking: float = 0.01

    # The population.
    founder_rate: float = 0.7  # their number is the root of this many iterations, over the orders
    most_founders: int = 24
    least_difference: float = 0.15  # between members at first, as a share of their legs; it shrinks to 0

    # Recombining pays where plans fall into many small clusters, and the linear program stays quick.
    small_cluster: int = 18  # orders
    largest_cluster: int = 16  # vehicles; a larger one is too particular to be of use in another plan
    most_orders_recombined: int = 500
    least_iterations_to_recombine: int = 60_000
    recombining_pause: float = 3.0  # in lengths of the last recombination
    most_columns: int = 8000  # those that the relaxation likes best
    beam_share: float = 0.006  # partial solutions for each iteration of the budget
    widest_beam: int = 30_000
    skipping_surcharge: float = 0.15  # on the price of an order that is left out


def parameters_for(
    orders: int,
    places: int,
    barred_nearby: float,
    *,
    closed_roads: bool,
    shiftable: bool,
    windowed: bool,
    penalties: bool,
) -> Parameters:
    """The few that depend on the kind of instance."""
    # Random deliveries find the odd optimum of a tiny instance; on a large one they only cost time.
    rate = max(min(0.7, (5 / max(orders, 1)) ** 2), 0.01 if closed_roads else 0.0)
    parameters = Parameters(perturbation_rate=rate)
    if orders <= TINY:
        parameters = replace(parameters, good_enough=-1.0)
    elif shiftable:  # the best plans pack most vehicles full, and are reached by small steps
        parameters = replace(
            parameters,
            packing=0.75,
            reopening=0.45,
            shifting=0.4,
            mean_removed=4.5,
            longest_string=4.0,
            fewest_strings=2,
            whole_order=0.02,
            near_orders=8,
            other_routes=3,
            positions_a_blink=500,
            largest_first=0.07,
            farthest_first=0.45,
            nearest_first=0.08,
            tail_exchange=0.3,
            tail_overload=0.6,
            start_temperature=0.5,
        )
    if orders > 300:  # the layout of whole routes is settled at a higher temperature
        parameters = replace(parameters, single_start_temperature=2.0, lingering=0.9)
    if orders > 300 or windowed:  # the annealing needs the time that a long linear program would take
        parameters = replace(parameters, mean_removed=6.5, small_cluster=7)
    if places < 0.8 * orders:
        parameters = replace(parameters, near_orders=10)
    if windowed:  # few positions and tails are in time, so more must be looked at, and routes be many
        parameters = replace(
            parameters,
            near_orders=14,
            other_routes=8,
            longest_scanned=8,
            granular=0.85,
            granular_neighbours=24,
            tail_exchange=0.3,
            trip_split=0.1,
            tail_neighbours=64,
            tail_tries=32,
            dearest_seams=3,
            start_temperature=1.5,
            single_start_temperature=4.0,
            end_temperature=0.08,
        )
    if windowed and barred_nearby > 0.25 and orders > TINY:
        parameters = _for_mixed_skills(parameters, orders)
    if penalties:  # a route that does not pay must go as a whole
        parameters = replace(
            parameters, large_ruin=0.1, single_start_temperature=2 * parameters.single_start_temperature
        )
    return parameters


def _for_mixed_skills(parameters: Parameters, orders: int) -> Parameters:
    """Few of the near routes may take an order, so the search looks farther, and its plans freeze early."""
    parameters = replace(
        parameters,
        mean_removed=4.5,
        longest_string=3.5,
        lingering=0.5,
        near_orders=24,
        other_routes=10,
        longest_scanned=20,
        tail_exchange=0.4,
        dearest_seams=8,
        vehicle_change=0.05,
        child_temperature=0.8,
        recombined_temperature=0.3,
        end_temperature=0.2,
        founder_rate=0.15,
        small_cluster=14,
    )
    if orders <= parameters.most_orders_recombined:
        parameters = replace(parameters, single_cooling=0.7, recombining=0.15)
    return parameters


def most_regions(orders: int, vehicles: int, seconds: float) -> int:
    """Into how many parallel searches may cut a plan. With time enough, a population does better."""
    return min(orders // 100, vehicles // 6) if orders >= max(600, 100 * seconds**0.5) else 1


def round_seconds(seconds: float) -> float:
    """How long they keep their regions. A round costs a few hundredths of a second."""
    return min(max(seconds / 40, 0.2), 3)
