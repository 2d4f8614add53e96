const USUAL_HEIGHT = 360, PRINTED_HEIGHT = 280, LETTER_WIDTH = 7.5, LINE_HEIGHT = 17, NARROW = 480;
const FEWEST_LETTERS = 8;
let isPrinting = false;

const sheet = (name) => parseFloat(getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));

// Plotly wraps no text. Users' names are escaped by now, so a line may break anywhere but in an entity.
function wrapped(text, width) {
  const most = Math.max(Math.floor(width / LETTER_WIDTH), FEWEST_LETTERS), lines = [];
  for (const word of String(text).split(" ")) {
    const letters = word.match(/&#?\w+;|<[^>]*>|./gu) || [], last = lines.at(-1);
    if (last && last.length + 1 + letters.length <= most) last.push(" ", ...letters);
    else do lines.push(letters.splice(0, most)); while (letters.length);
  }
  return lines.map((line) => line.join("")).join("<br>");
}

function fit({ data, layout }, width, isForPaper) {
  layout.width = width;
  layout.height ||= USUAL_HEIGHT;
  if (isForPaper && layout.height === USUAL_HEIGHT) layout.height = PRINTED_HEIGHT;
  const rows = layout.yaxis, title = layout.xaxis?.title, plotWidth = rows?.ticktext ? 0.55 * width : width - 80;
  if (rows?.ticktext) {
    rows.ticktext = rows.ticktext.map((text) => wrapped(text, 0.38 * width));
    const lines = Math.max(...rows.ticktext.map((text) => text.split("<br>").length));
    layout.height = Math.max(layout.height, 110 + rows.ticktext.length * (lines * LINE_HEIGHT + 4));
  }
  if (title?.text) title.text = wrapped(title.text, plotWidth);
  for (const trace of data) {
    if (trace.name) trace.name = wrapped(trace.name, plotWidth - 40);
    if (trace.type === "heatmap" && width < NARROW) trace.textfont = { ...trace.textfont, size: 8 };
  }
  if (isForPaper) layout.height = Math.min(layout.height, (0.85 * sheet("sheet-height")) / sheet("chart-zoom"));
}

// The page is laid out for paper only after the last chance to draw, so that width cannot be measured.
function printedWidth(chart) {
  const whole = sheet("sheet-width");
  return Math.floor((chart.closest(".pair") ? (whole - sheet("sheet-gap")) / 2 : whole) / sheet("chart-zoom"));
}

function draw(chart, source, isForPaper) {
  const width = isForPaper ? printedWidth(chart) : chart.clientWidth;
  if (!width || chart.layout?.width === width) return;
  const figure = JSON.parse(source.textContent);
  fit(figure, width, isForPaper);
  chart.style.height = `${figure.layout.height}px`;
  // A chart that is only resized keeps its legend's old place, so it is made anew, as the reader left it.
  chart.data?.forEach((trace, position) => (figure.data[position].visible = trace.visible));
  Plotly.newPlot(chart, figure.data, figure.layout, {
    displaylogo: false,
    modeBarButtons: [["toImage", "resetScale2d"]],
  });
}

// A heatmap is an image, and one that is made as printing begins can stall it. So it has a copy for paper.
function addPrintedCopy(chart, source) {
  const holder = Object.assign(document.createElement("div"), { className: "printed-copy" });
  source.after(holder);
  chart.classList.add("screen-only");
  draw(holder.appendChild(document.createElement("div")), source, true);
}

// A hidden chart has no width to fit, so each is drawn when it first shows.
function drawVisibleCharts() {
  const charts = [...document.querySelectorAll(".chart")].filter((chart) => !chart.closest("[hidden]"));
  // Their heights come first, as they may bring a scroll bar, which takes some of the width.
  for (const chart of charts) chart.style.height ||= `${USUAL_HEIGHT}px`;
  for (const chart of charts) {
    const source = chart.nextElementSibling, hasCopy = chart.matches(".screen-only");
    if (isPrinting && hasCopy) continue;
    draw(chart, source, isPrinting);
    if (!hasCopy && chart.data?.some((trace) => trace.type === "heatmap")) addPrintedCopy(chart, source);
  }
}

addEventListener("resize", drawVisibleCharts);
for (const moment of ["beforeprint", "afterprint"]) {
  addEventListener(moment, () => {
    isPrinting = moment === "beforeprint";
    drawVisibleCharts();
  });
}

for (const menu of document.querySelectorAll(".choice > label > select")) {
  menu.addEventListener("change", () => {
    const options = menu.closest(".choice").querySelectorAll(":scope > .option");
    options.forEach((option, position) => (option.hidden = position !== menu.selectedIndex));
    drawVisibleCharts();
  });
}

drawVisibleCharts();
