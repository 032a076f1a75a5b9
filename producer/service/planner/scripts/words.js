// Numbers, times and the service's messages, as a dispatcher reads them.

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

const NEEDS = { id: "the name or number", demand: "the quantity", capacity: "the capacity", coordinates: "each coordinate" };
// The messages are the command line's, and name its flags where this page has controls.
// page.py puts CONTROL_OF_FLAG in front of the scripts.
const CONTROLS = [
  [/\nIf a column has another name, save these lines[^]*/, ""],
  [/row \d+: no column for (id|demand|capacity|coordinates)\b.*? among .*?(?=; addresses are|$)/, (_, need) => `choose below which column has ${NEEDS[need]}`],
  [/has no sheet of (\w+), which is named \w+/, "choose below which sheet has the $1"],
  [/^files: has no file of (\w+), such as .*/, "The $1 are missing: add their file, or say which one it is"],
  [/^files: holds no instance files, no tables.*/, "No tables of orders, vehicles and depots were found. Add them as Excel or CSV files, or say where each is"],
  ...Object.entries(CONTROL_OF_FLAG),
  [/^changes\.\w+\[\d+\]: /, ""],
  [/^(files|columns): /, ""],
];

export const forPage = (message) => CONTROLS.reduce((text, [flag, control]) => text.replace(flag, control), message);
