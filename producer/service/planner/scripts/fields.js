// The fields that a column can be read as, in plain words.
import { sentence } from "./words.js";

const FIELD_NAMES = {
  __proto__: null, // a field may be a header of the planner's, such as "constructor"
  id: "Name or number",
  lat: "Latitude",
  lon: "Longitude",
  x: "X coordinate",
  y: "Y coordinate",
  coordinates: "Both coordinates",
  lat_lon: "Latitude, longitude",
  lon_lat: "Longitude, latitude",
  x_y: "X, Y",
  window_start: "Earliest time",
  window_end: "Latest time",
  demand: "Quantity",
  pickup_quantity: "Quantity to collect",
  max_visits: "Most deliveries",
  min_delivery: "Smallest delivery",
  service_time: "Unloading time",
  service_time_per_unit: "Unloading time per unit",
  setup_time: "Parking time",
  release_time: "Goods ready at",
  unserved_penalty: "Price per unit not delivered",
  depots: "Depots that may serve it",
  kind: "Delivery or pickup",
  is_pickup: "Is a pickup (yes or no)",
  may_split: "May be split (yes or no)",
  count: "Number of vehicles",
  max_trips: "Most trips",
  max_stops: "Most stops",
  max_duration: "Longest working time",
  max_distance: "Longest distance",
  fixed_cost: "Cost per day",
  cost_per_distance: "Cost per distance",
  return_to_depot: "Returns to depot (yes or no)",
  info: "Only shown on the sheets",
  ignore: "Ignored",
};
// Beside the quantity, these count where the vehicles have a limit of the same kind.
const FURTHER_LOADS = {
  orders: { total_kg: "Weight as well (kg)", total_m3: "Volume as well (m³)" },
  vehicles: { max_kg: "Weight limit as well (kg)", max_m3: "Volume limit as well (m³)" },
};

export const UNPLANNED = ["info", "ignore"];

/** Such as "service_time" for "service_time (hours)". */
export const bareField = (field) => field.replace(/ \(.*\)$/, "");

export function fieldName(table, field) {
  const bare = bareField(field);
  const name = FIELD_NAMES[bare] ?? new Map(Object.entries(FURTHER_LOADS[table] ?? {})).get(bare) ?? sentence(bare.replaceAll("_", " "));
  return name + field.slice(bare.length).replace("kmh", "km/h");
}

export function fieldChoices(table) {
  const names = [...table.fields, ...Object.keys(FURTHER_LOADS[table.table] ?? {})];
  const inHours = names.filter((field) => /(service|setup|reload)_time$|_duration$/.test(field));
  return [...names, ...inHours.map((field) => `${field} (hours)`)];
}
