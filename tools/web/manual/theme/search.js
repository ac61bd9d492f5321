// Searches the sections that MkDocs lists for the words in the page's address.
import MiniSearch from "./minisearch.js";

const MOST_RESULTS = 30, TITLE_WEIGHT = 3, EXCERPT_BEFORE = 60, EXCERPT_LENGTH = 240;
const COMMON_WORDS = /^(a|an|are|can|do|does|how|i|in|is|it|my|of|the|to|what|when|where|why)$/i;

/** @typedef {{location: string, title: string, text: string}} Section */

/** @param {string} text  A name such as O_DIRECT stays one word. */
const wordsOf = text => text.match(/[\p{L}\p{N}_]+/gu) ?? [];

/** @param {string} word  "Policies" must find "policy", and "swapping" "swap". */
const stemOf = word => word.toLowerCase().replace(/(?<=...)(ing|ed|i?es|e|y|(?<!s)s)$/, "")
  .replace(/(?<=..)([a-z])\1$/, "$1");

/**
 * @param {string} tag
 * @param {(Node | string)[]} children
 */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * @param {Section} section
 * @param {string} pageTitle
 * @param {string[]} stems  Those that matched.
 */
function resultFor({location, title, text}, pageTitle, stems) {
  const pattern = new RegExp(`(?<![\\p{L}_])((?:${stems.join("|")})[\\p{L}\\p{N}_]*)`, "iu");
  const start = text.lastIndexOf(" ", text.search(pattern) - EXCERPT_BEFORE) + 1;
  const pieces = text.slice(start, start + EXCERPT_LENGTH).split(pattern);
  const link = element("a", title === pageTitle ? title : `${pageTitle}: ${title}`);
  return element("article", element("h2", Object.assign(link, {href: location})), element(
    "p", ...pieces.map((piece, index) => index % 2 ? element("mark", piece) : piece), "…"));
}

/** @param {string} query */
async function search(query) {
  const answer = await fetch("search/search_index.json", {cache: "no-cache"});
  if (!answer.ok)
    throw new Error(`the server answered ${answer.status}`);
  // Each page is listed whole, and then once more in sections.
  const listed = /** @type {Section[]} */ ((await answer.json()).docs);
  const byLocation = new Map(listed.map(each => [each.location, each]));
  const index = new MiniSearch(
    {idField: "location", fields: ["title", "text"], tokenize: wordsOf, processTerm: stemOf});
  index.addAll(listed.filter(each => each.location.includes("#")));

  const options = {prefix: true, boost: {title: TITLE_WEIGHT}};
  const telling = wordsOf(query).filter(word => !COMMON_WORDS.test(word)).join(" ") || query;
  const withAll = index.search(telling, {...options, combineWith: "AND"});
  const found = withAll.length ? withAll : index.search(telling, options);
  document.getElementById("results")?.append(...found.slice(0, MOST_RESULTS).map(({id, terms}) =>
    resultFor(/** @type {Section} */ (byLocation.get(id)),
              byLocation.get(id.split("#")[0])?.title ?? "", terms)));
  const shown = found.length > MOST_RESULTS ? ` The best ${MOST_RESULTS} are shown.` : "";
  return !found.length ? `No section has “${query}”.`
       : withAll.length ? `Sections with “${query}”: ${found.length}.${shown}`
       : `No section has all of “${query}”. These have some of it.${shown}`;
}

const query = new URLSearchParams(location.search).get("q")?.trim() ?? "";
document.querySelector("input")?.setAttribute("value", query);
document.getElementById("summary")?.append(
  !query ? "Type some words in the box above."
         : await search(query).catch(error => `The search has failed: ${error.message}.`));
