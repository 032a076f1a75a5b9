// The questions that a night was planned with. An answer, or a mended cell, is a pending change.
import { questionKey } from "./answers.js";
import { mendKey } from "./changes.js";
import { byId, element, fill } from "./dom.js";
import { withChanges } from "./pending.js";
import { questionList, questionTitle } from "./questions.js";
import { mendText } from "./words.js";

const answerKey = (question) => `answer ${questionKey(question)}`;

export function drawNightQuestions(pending) {
  const { questions, options } = pending.night;
  const asked = (options ? questions : []).map((question) => ({ question, answer: pending.find(answerKey(question))?.answer }));
  const onAnswer = (question, answer) => {
    const change = { kind: "answer", key: answerKey(question), label: `${questionTitle(question)}: ${answer.text}`, question, answer };
    pending.set(withChanges(pending.changes, change));
  };
  const [heading, boxes] = questionList(asked, onAnswer, ({ question }) => cellField(pending, question));
  fill(byId("night-questions"), asked.length, heading, element("p", {}, "These routes rest on what is assumed. Answer, and then choose “Plan again”."), boxes);
}

function cellField(pending, { table, source, row, column, cells }) {
  if (!(row && column && cells.length)) return null;
  const key = `mend ${mendKey({ table, source, row, column })}`;
  const value = pending.typed.get(key) ?? pending.find(key)?.mend.value ?? cells[column - 1] ?? "";
  const input = element("input", { value, input: () => pending.typed.set(key, input.value), "data-key": key });
  const click = () => {
    const mend = { table, source, row, column, value: input.value };
    pending.set(withChanges(pending.changes, { kind: "mend", key, label: mendText(mend), mend }));
  };
  return element("div.joiner", {}, element("label", {}, `Or mend row ${row}`, input), element("button.small", { click, "data-key": `use ${key}` }, "Use this value"));
}
