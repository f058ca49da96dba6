// The page of `opt`: a function after each pass, side by side.

const NAME = /("(?:[^"\\]|\\.)*"|[^\s,:()[\]{}=%]+)/;

function drawStage([name, text], before) {
  const old = new Set(before?.split("\n"));
  const lines = text
    .trimEnd()
    .split("\n")
    .map((line) => {
      // Splitting on a group puts the names at the odd places.
      const parts = line
        .split(NAME)
        .map((part, index) => (index % 2 ? element("span", {}, [part]) : part));
      return element("div", { class: before && !old.has(line) ? "changed" : "" }, parts);
    });
  const heading = element("summary", {}, [text === before ? `${name} (no change)` : name]);
  return element("details", text === before ? {} : { open: "" }, [
    heading,
    element("pre", {}, lines),
  ]);
}

$("stages").onclick = ({ target }) => {
  if (target.tagName !== "SPAN") return;
  const name = target.className ? null : target.textContent;
  for (const word of $("stages").querySelectorAll("span"))
    word.className = word.textContent === name ? "followed" : "";
};
offerFunctions(({ stages }) =>
  fill(
    $("stages"),
    stages.map((stage, index) => drawStage(stage, stages[index - 1]?.[1])),
  ),
);
