// The site has npm's package beside the manual's search.js.
export {default} from "minisearch";
