// What the tables cannot settle, each with its answers to choose from.
import { isSameAnswer, questionKey } from "./answers.js";
import { element } from "./dom.js";
import { counted, joined, sentence } from "./words.js";

export const questionTitle = ({ header, table }) => (header && table ? `“${header}” in the ${table}` : table ? `The ${table}` : "The night");

/** Each of `asked` is a `question` with its `answer`, if it has one. They keep their places when they are answered. */
export function questionList(asked, onAnswer, extraOf) {
  const placeOf = ({ question }) => `${question.table} ${question.column ?? 0} ${questionKey(question)} ${question.row}`;
  const sorted = asked.toSorted((one, other) => placeOf(one).localeCompare(placeOf(other), "en", { numeric: true }));
  const open = asked.filter(({ answer }) => !answer).length;
  return [
    element("h2", {}, open ? `${counted(open, "question")} to answer` : "Your answers"),
    sorted.map((entry, index) => {
      const twins = sorted.slice(0, index).filter(({ question }) => questionKey(question) === questionKey(entry.question));
      return questionBox(entry, `${questionKey(entry.question)} ${twins.length}`, onAnswer, extraOf(entry));
    }),
  ];
}

function questionBox({ question, answer: chosen, isRecalled, isOfOtherNight }, name, onAnswer, extra) {
  const choices = question.answers.map((answer, index) => {
    const checked = Boolean(chosen) && isSameAnswer(answer, chosen);
    const radio = element("input", { type: "radio", name, checked, change: () => onAnswer(question, answer), "data-key": `${name} ${index}` });
    return element("label.tick", {}, radio, element("span", {}, sentence(answer.text), !chosen && answer.is_assumed && element("small", {}, " assumed until you answer")));
  });
  const state = chosen && (isRecalled ? "remembered for tables with these headers" : "answered");
  const unsaid = !question.samples.every((sample) => question.text.includes(sample));
  return element(
    chosen ? "form.question" : "form.question.open",
    { role: "group", "aria-label": questionTitle(question), submit: (event) => event.preventDefault() },
    element("p", {}, element("b", {}, questionTitle(question), " "), element("small", {}, state)),
    element("p.asked", {}, isOfOtherNight && "On an earlier night: ", question.text),
    unsaid && element("p.samples", {}, "For example: ", joined(...question.samples)),
    element("div", {}, choices),
    extra,
  );
}
