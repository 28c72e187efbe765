// Django's search-as-you-type boxes have no name for a screen reader.
function nameSearchBoxes() {
  for (const select of document.querySelectorAll("select.admin-autocomplete")) {
    for (const part of select.parentElement.querySelectorAll("[role=combobox], [role=textbox]")) {
      part.removeAttribute("aria-labelledby");
      part.setAttribute("aria-label", select.labels[0].textContent);
    }
  }
}

// jQuery builds them in its own time, which may be after the page has loaded.
new MutationObserver(nameSearchBoxes).observe(document, { childList: true, subtree: true });
