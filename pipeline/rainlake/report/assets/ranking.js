// Searches, sorts and exports the table of channels.

const table = document.getElementById("ranking");
const headers = [...table.tHead.rows[0].cells];
const body = table.tBodies[0];
const isText = (column) => headers[column].classList.contains("text");

function search(query) {
  const words = query.toLowerCase().split(/\s+/);
  const rows = [...body.rows];
  for (const row of rows) {
    const text = [...row.querySelectorAll(".text")].map((cell) => cell.dataset.value).join(" ");
    row.hidden = !words.every((word) => text.toLowerCase().includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent =
    `${shown} of ${rows.length} shown. Choose a row for its charts.`;
}

function sort(column) {
  const sign = headers[column].ariaSort === "ascending" ? -1 : 1;
  for (const header of headers) header.ariaSort = null;
  headers[column].ariaSort = sign > 0 ? "ascending" : "descending";
  const number = (text) => (text === "inf" ? Number.MAX_VALUE : Number(text));
  const compare = isText(column)
    ? new Intl.Collator(undefined, { numeric: true }).compare
    : (a, b) => number(a) - number(b);
  const rows = [...body.rows].sort((...pair) => {
    const [a, b] = pair.map((row) => row.cells[column].dataset.value);
    return !a - !b || sign * compare(a, b); // what is unknown goes last either way
  });
  body.append(...rows);
}

function exportCsv() {
  // A spreadsheet would run text that starts like a formula.
  const quoted = (text) => `"${text.replace(/^\s*[=+\-@]|^[\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const field = ({ dataset }, column) => (isText(column) ? quoted(dataset.value) : dataset.value);
  const lines = [
    headers.map((header) => quoted(header.textContent)),
    ...[...body.rows].filter((row) => !row.hidden).map((row) => [...row.cells].map(field)),
  ];
  const file = new Blob(["\ufeff", lines.join("\r\n"), "\r\n"], { type: "text/csv" });
  const link = { href: URL.createObjectURL(file), download: "channels.csv" };
  Object.assign(document.createElement("a"), link).click();
}

headers.forEach((header, column) => header.addEventListener("click", () => sort(column)));
document.getElementById("search").addEventListener("input", ({ target }) => search(target.value));
document.getElementById("export").addEventListener("click", exportCsv);
search("");
