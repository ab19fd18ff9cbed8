// Sorting and filtering the list of pages.

const body = document.querySelector("tbody");
const rows = [...body.rows];
const headings = [...document.getElementById("headings").cells];
const names = new Intl.Collator(undefined, { numeric: true });

document.getElementById("filter").oninput = ({ target }) => {
  const wanted = target.value.toLowerCase();
  for (const row of rows) row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted);
};

headings.forEach((heading, column) => {
  heading.onclick = () => {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of headings) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const value = (row) => sign * (row.cells[column].dataset.value ?? sign * Number.MAX_VALUE); // blanks last
    const byName = (a, b) => sign * names.compare(a.cells[0].textContent, b.cells[0].textContent);
    body.replaceChildren();
    for (const row of rows.toSorted(column ? (a, b) => value(a) - value(b) : byName)) body.append(row);
  };
});
