// A hidden chart has no width to fit, so each is drawn when it first shows.
function drawVisibleCharts() {
  for (const chart of document.querySelectorAll(".chart")) {
    if (chart.closest("[hidden]")) continue;
    if (chart.data) {
      Plotly.Plots.resize(chart);
      continue;
    }
    const figure = JSON.parse(chart.nextElementSibling.textContent);
    chart.style.height = `${figure.layout.height || 360}px`;
    Plotly.newPlot(chart, figure.data, figure.layout, {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["toImage", "resetScale2d"]],
    });
  }
}

for (const menu of document.querySelectorAll(".choice > label > select")) {
  menu.addEventListener("change", () => {
    const options = menu.closest(".choice").querySelectorAll(":scope > .option");
    options.forEach((option, position) => (option.hidden = position !== menu.selectedIndex));
    drawVisibleCharts();
  });
}

drawVisibleCharts();
