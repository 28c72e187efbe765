// Keeps parts of a page up to date. Every page also works without this.
//
//   data-live="SECONDS"          on an element with an id: fetch the page again and swap it in
//   data-follow-after="SECONDS"  on a link: follow it, so that a panel resets itself

const served = new Map();
let following;

const liveParts = () => [...document.querySelectorAll("[data-live]")];

function swap(part, fresh) {
  const ticks = [...part.querySelectorAll("input[type=checkbox]")].map((box) => [box.id, box.checked]);
  const focused = part.contains(document.activeElement) && document.activeElement.id;
  part.replaceChildren(...fresh.childNodes);
  if (!("live" in fresh.dataset)) delete part.dataset.live;
  for (const [id, checked] of ticks) {
    const box = document.getElementById(id);
    if (box) box.checked = checked;
  }
  if (focused) document.getElementById(focused)?.focus();
  planToFollow();
}

async function refresh() {
  const response = await fetch(location.href);
  if (response.redirected || [403, 404].includes(response.status)) return location.reload();
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const part of liveParts()) {
    const fresh = page.getElementById(part.id);
    if (fresh && fresh.outerHTML !== served.get(part.id)) {
      served.set(part.id, fresh.outerHTML);
      swap(part, fresh);
    }
  }
}

function planToRefresh() {
  const seconds = Math.min(...liveParts().map((part) => Number(part.dataset.live)));
  if (seconds === Infinity) return;
  setTimeout(async () => {
    // A phone that has lost its signal simply tries again.
    if (!document.hidden) await refresh().catch(() => {});
    planToRefresh();
  }, seconds * 1000);
}

function planToFollow() {
  clearTimeout(following);
  const link = document.querySelector("[data-follow-after]");
  if (link) following = setTimeout(() => location.replace(link.href), link.dataset.followAfter * 1000);
}

for (const part of liveParts()) served.set(part.id, part.outerHTML);
planToRefresh();
planToFollow();
