// Numbers, times and names, as a dispatcher reads them.

const FORMATS = [0, 1, 2, 3].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
const MONEY = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

export const number = (value, digits = 3) => FORMATS[digits].format(value);
export const money = (value) => MONEY.format(value);
export const counted = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
export const joined = (...parts) => parts.filter(Boolean).join(" · ");
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function clock(minutes) {
  if (minutes == null) return "";
  const whole = Math.round(minutes);
  return [Math.floor(whole / 60), whole % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

export function signed(difference, format) {
  const size = format(Math.abs(difference));
  return size === format(0) ? "" : `${difference > 0 ? "+" : "−"}${size}`;
}

const DAYS = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });
const MOST_NAMED = 20;

/** `date` is as in "2027-03-05", or null. */
export const day = (date) => (date ? DAYS.format(new Date(date)) : "");
export const named = (names) => names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ` and ${number(names.length - MOST_NAMED)} more` : "");
export const nightName = ({ name, files }) => name || named(files) || "The night’s routes";
export const remarkText = ({ depot, text }) => (depot ? `${depot}: ${text}` : text);
export const mendText = ({ table, source, row, column, value }) => `Row ${row} of ${source || table}: ${column ? value || "emptied" : "left out"}`;
