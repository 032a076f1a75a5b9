// Which of the files on the check screen a further one takes the place of.
import { postForm } from "./api.js";
import { TABLE_KINDS } from "./columns.js";
import { askInDialog, byId } from "./dom.js";
import { withFiles } from "./files.js";
import { rememberedMapping, tableLayout } from "./mapping.js";
import { named } from "./words.js";

/** A browser saves "orders.csv" as "orders (1).csv" the second time. */
const downloadName = (name) => name.toLowerCase().replace(/( ?\(\d+\))?\.[^.]*$/, "");

async function isSameFile(one, other) {
  if (one.name !== other.name || one.size !== other.size) return false;
  const [ours, theirs] = await Promise.all([one, other].map(async (file) => new Uint8Array(await file.arrayBuffer())));
  return ours.every((byte, index) => byte === theirs[index]);
}

/** A new export takes the place of the files that hold no other table. One that has not changed keeps its mends. */
export async function addToUpload(upload, dropped) {
  const files = [];
  for (const file of dropped) {
    const twins = await Promise.all(upload.files.map((old) => isSameFile(old, file)));
    files.push(upload.files[twins.indexOf(true)] ?? file);
  }
  const others = withFiles(upload.files, files).filter((file) => !files.includes(file));
  if (!others.length || !upload.preview) return upload.setFiles([...others, ...files]);

  const { tables, named: namedFor } = upload.preview;
  const kindsIn = (name) => {
    const read = tables.filter(({ file }) => file === name).map(({ table }) => table);
    return read.length ? read : Object.keys(namedFor).filter((kind) => namedFor[kind] === name);
  };
  const brought = await tablesIn(files, others, tables);
  const isWhole = TABLE_KINDS.every((kind) => brought.has(kind));
  const isOutdated = (kinds) => kinds.some((kind) => brought.has(kind)) && (isWhole || kinds.every((kind) => brought.has(kind)));
  let outdated = others.filter(({ name }) => isOutdated(kindsIn(name)));

  // Orders may come in several files, so only the same name makes one the next export of another.
  const ofOrders = isWhole ? [] : outdated.filter(({ name }) => kindsIn(name).every((kind) => kind === "orders"));
  const namesakes = upload.files.filter(({ name }) => downloadName(name) === downloadName(brought.get("orders") ?? ""));
  if (ofOrders.length && (namesakes.length || !(await replacesOrders(brought.get("orders"), ofOrders)))) {
    outdated = outdated.filter((file) => !ofOrders.includes(file) || namesakes.includes(file));
    if (!namesakes.length) upload.chooseSource("orders", "");
  }
  const staying = others.filter((file) => !outdated.includes(file));
  upload.setFiles([...staying, ...files]);
  for (const [kind, name] of brought) {
    const isInWorkbook = staying.some((file) => kindsIn(file.name).length > 1 && kindsIn(file.name).includes(kind));
    if (isInWorkbook && files.length === brought.size) upload.sources[kind] = name;
  }
}

/** By table, which of the files has it. */
async function tablesIn(files, others, known) {
  const previewOf = (some) => postForm("v1/night-previews", { files: some }, { columns: rememberedMapping() });
  const alone = await previewOf(files);
  const brought = new Map(Object.entries(alone.named));
  for (const { table, file, columns } of alone.tables.toReversed()) {
    if (columns.length) brought.set(table, files[file]?.name);
    else brought.delete(table);
  }
  // By itself, a list of customers is taken for the orders.
  const orders = alone.tables.find(({ table, columns }) => table === "orders" && columns.length);
  if (orders && !brought.has("customers")) {
    const isList = (table) => table.table === "customers" && tableLayout(table) === tableLayout(orders);
    if (known.some(isList) || (await previewOf([...others, ...files])).tables.some(isList)) {
      brought.set("customers", brought.get("orders"));
      brought.delete("orders");
    }
  }
  return brought;
}

async function replacesOrders(name, files) {
  byId("more-orders-title").textContent = `What is ${name}?`;
  byId("more-orders-about").textContent = `The orders so far are in ${named(files.map((file) => file.name))}.`;
  return (await askInDialog("more-orders")) === "replace";
}
