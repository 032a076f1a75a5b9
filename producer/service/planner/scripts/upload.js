// The tables that are being checked, with all that the planner has said of them, and the form that they make.
import { answered, fitsTables, forgetAnswer, isLasting, isSameAnswer, isSameQuestion, layoutsOf, rememberAnswer, rememberedAnswers } from "./answers.js";
import { postForm } from "./api.js";
import { forgetSource, mappingFor, mergedMappings, rememberSources, soughtSources, sourceLike } from "./mapping.js";
import { keep, kept } from "./memory.js";
import { chosenOptions } from "./settings.js";

const MOST_READINGS = 5;
const FLEET_FILE = "vehicles (typed in).csv";
const NOTHING_READ = { sources: [], named: {}, tables: [], refusals: [], missing: [], problems: [], problem_count: 0, depots: [], read_back: [], questions: [], unread: [], warnings: [], notes: [] };

export const rowKey = ({ table, source, row }) => JSON.stringify([table, source, row]);
export const isSameCell = (one, other) => rowKey(one) === rowKey(other) && one.column === other.column;
export const tableAt = ({ tables }, { table, source }) => tables.find((other) => other.table === table && (!source || other.source === source));

export class Upload {
  key = null; // the browser keeps it all under this
  files = [];
  edits = []; // each with the name of its `file`
  typed = []; // the same, for what is typed and not used yet
  answers = [];
  sources = {}; // by table, the file or sheet that it is read from
  depot = ""; // its place, for want of a table
  fleet = null; // a count and a capacity for each of its `depots`, of which the page has made a file
  name = "";
  date = null; // null follows the tables
  preview = null;

  static async reopened(key) {
    return Object.assign(new Upload(), key && (await kept(key)));
  }

  save() {
    return keep(this.key, this.files.length ? { ...this, preview: null } : null);
  }

  /** A row's number may mean another row in another file, so mends go with their own. */
  setFiles(files) {
    const gone = this.files.filter((file) => !files.includes(file)).map(({ name }) => name);
    const stays = ({ file }) => !gone.includes(file);
    this.edits = this.edits.filter(stays);
    this.typed = this.typed.filter(stays);
    if (gone.includes(FLEET_FILE)) this.fleet = null;
    // The others come back from memory, with what is asked of the new files.
    this.answers = this.answers.filter((given) => !isLasting(given));
    this.sources = Object.fromEntries(Object.entries(this.sources).filter(([, name]) => !gone.includes(name)));
    this.files = files;
  }

  setFleet({ count, capacity }, depots = []) {
    const rows = depots.map((name) => `Vehicle,${count},${capacity},"${name.replaceAll('"', '""')}"`);
    const lines = depots.length > 1 ? ["id,count,capacity,depot", ...rows] : ["id,count,capacity", `Vehicle,${count},${capacity}`];
    this.files = [...this.files.filter(({ name }) => name !== FLEET_FILE), new File([lines.join("\n")], FLEET_FILE)];
    this.fleet = { count, capacity, depots };
  }

  /** `list` is "edits" or "typed". */
  write(list, cells) {
    const others = this[list].filter((old) => !cells.some((cell) => isSameCell(cell, old)));
    this[list] = [...others, ...cells.map((cell) => ({ ...cell, file: tableAt(this.preview, cell).file }))];
  }

  mend(edits) {
    this.write("edits", edits);
    this.typed = this.typed.filter((cell) => !edits.some((edit) => rowKey(edit) === rowKey(cell)));
  }

  answer(question, answer) {
    const given = answered(question, answer, layoutsOf(this.preview.tables));
    this.dropAnswers((other) => isSameQuestion(other.question, question));
    if (answer.columns.files) given.layouts = []; // it changes which table there is
    this.answers.push(given);
    rememberAnswer(given);
  }

  dropAnswers(isDropped) {
    this.answers.filter(isDropped).forEach(forgetAnswer);
    this.answers = this.answers.filter((given) => !isDropped(given));
  }

  /** An empty `source` leaves it to the names again. */
  chooseSource(kind, source) {
    forgetSource(kind, source);
    this.dropAnswers(({ answer }) => answer.columns.files?.[kind]);
    const others = Object.entries(this.sources).filter(([other, name]) => other !== kind && name !== source);
    this.sources = Object.fromEntries(source ? [...others, [kind, source]] : others);
  }

  /** The parts beside the files, with only what concerns the tables that were found in them. */
  partsFor({ tables }) {
    const layouts = layoutsOf(tables);
    const answers = this.answers.filter((given) => fitsTables(given, layouts)).map(({ answer }) => answer);
    const depot = (!tableAt({ tables }, { table: "depots" }) && this.depot) || undefined;
    return {
      options: Object.assign({ ...chosenOptions(), date: this.date || undefined, depot }, ...answers.map(({ options }) => options)),
      columns: mergedMappings(mappingFor(tables), { files: this.sources }, ...answers.map(({ columns }) => columns)),
      edits: this.edits.filter((edit) => tableAt({ tables }, edit)).map(({ file, ...edit }) => edit),
    };
  }

  /** What is remembered depends on the headers, which only a preview tells. So it may take several. */
  async read(isWanted) {
    let preview = this.preview ?? NOTHING_READ;
    let sent = null;
    try {
      for (let reading = 0; reading < MOST_READINGS; reading += 1) {
        const parts = this.partsFor(preview);
        const seeksHeaders = soughtSources(preview.tables).length > 0;
        const { files, fleet } = this;
        if (JSON.stringify([parts, fleet]) === sent && (preview.headers || !seeksHeaders)) break;
        sent = JSON.stringify([parts, fleet]);
        preview = await postForm(`v1/night-previews?headers=${seeksHeaders}`, { files }, parts);
        if (!isWanted()) return;
        for (const table of preview.tables) table.file = files[table.file]?.name;
        this.recallFor(preview);
        if (fleet && preview.depots.length) this.setFleet(fleet, preview.depots.map(({ name }) => name));
      }
      rememberSources(this.sources, preview.tables);
    } catch (error) {
      if (error.code === undefined) throw error;
      preview = { ...NOTHING_READ, refusals: [error.message], mayPass: error.mayPass };
    }
    if (isWanted()) this.preview = preview;
  }

  /** Takes over what earlier nights have said of tables with these headers. */
  recallFor({ tables, questions, headers }) {
    for (const [kind, remembered] of soughtSources(tables)) {
      const source = sourceLike(remembered, headers ?? {});
      if (source && !Object.values(this.sources).includes(source)) this.sources[kind] ??= source;
    }
    const layouts = layoutsOf(tables);
    if (tables.length) this.answers = this.answers.filter((given) => !isLasting(given) || fitsTables(given, layouts));
    for (const given of rememberedAnswers().filter((other) => fitsTables(other, layouts))) {
      if (this.answers.some(({ question }) => isSameQuestion(question, given.question))) continue;
      const isAskedAgain = (question) => isSameQuestion(question, given.question) && question.answers.some((answer) => isSameAnswer(answer, given.answer));
      const asked = questions.find(isAskedAgain);
      this.answers.push({ ...given, question: asked ?? given.question, isRecalled: true, isOfOtherNight: !asked });
    }
  }

  /** The answers that the tables are read with. */
  get answersInUse() {
    const layouts = layoutsOf(this.preview.tables);
    return this.answers.filter((given) => fitsTables(given, layouts));
  }

  plan() {
    const parts = this.partsFor(this.preview);
    parts.options.name = this.name.trim() || undefined;
    return postForm("v1/nights", { files: this.files }, parts);
  }
}
