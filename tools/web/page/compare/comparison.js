// Compare: one program under several policies, each run on a machine of its own.
import {TINY_FLAGS, isTinyProgram} from "../editor/tiny.js";
import {input, offer, show} from "../elements.js";
import {messageOf} from "../machine/downloads.js";
import {Series} from "../machine/series.js";
import {OWN, downloadKit} from "../policy/kit.js";
import {DEFAULT_MACHINE, requireMachine, requireOneOf} from "../settings.js";
import {drawResults} from "./results.js";

const DEMOS = ["hotscan", "sleeper", "scribble"], DEMO_SIZES = [200, 256, 400];
const EDITORS = "editor", PROGRAM = "/bin/your-program";
const SHARES = [0.4, 0.6, 0.8]; // Of the pages of data that a program makes.
const TINY_SIZES = [8, 9, 10];
const MOST_SIZES = 8;
const STEADY = "lockstep=on"; // As for `make compare`. It also fixes the random numbers.

/** @typedef {{command: string, root?: import("../machine/disks.js").Disk}} Subject */

export class Comparison {
  /** @type {import("./results.js").Row[]} */
  rows = [];
  /** @type {Series | undefined} */
  #series;
  /** The open policy is compared even if it is still one of ours. */
  #wantsOwn = false;
  /** The texts behind the table. @type {{program?: string, policy?: string}} */
  #compared = {};

  /**
   * @param {import("../machine/downloads.js").Manifest} manifest
   * @param {import("../model.js").Model} model
   * @param {import("../policy/panel.js").PolicyPanel} panel
   */
  constructor(manifest, model, panel) {
    this.manifest = manifest;
    this.model = model;
    this.panel = panel;
    offer("compare-subject", [...DEMOS.map(name => /** @type {[string, string]} */ ([name, name])),
                              [EDITORS, "the editor's"]], DEMOS[0]);
    byId("program-compare").onclick = () => {
      input("compare-subject").value = EDITORS;
      this.start({wantsOwn: false});
    };
    byId("policy-compare").onclick = () => this.start({wantsOwn: true});
    model.onChange(["program", "policy"], () => this.#markIfStale());
    byId("compare-stop").onclick = () => this.#finish("Stopped.");
    byId("compare-form").onsubmit = event => {
      event.preventDefault();
      this.run();
    };
  }

  /**
   * Checks a link's settings, and fills the form with them.
   * @param {import("../settings.js").Settings} settings
   */
  receive(settings) {
    const {compare, frames = ""} = settings;
    for (const key of Object.keys(settings))
      requireOneOf("With compare, the setting", key, ["compare", "frames"]);
    requireOneOf("The demo", compare, DEMOS);
    this.#sizesIn(frames);
    input("compare-subject").value = compare;
    input("compare-frames").value = frames;
  }

  #markIfStale() {
    const {model} = this;
    const {program = model.program.text, policy = model.policy.text} = this.#compared;
    byId("compare-stale").hidden = program === model.program.text && policy === model.policy.text;
  }

  /** @param {{wantsOwn: boolean}} choice */
  start({wantsOwn}) {
    this.#wantsOwn = wantsOwn;
    byId("compare").hidden = false;
    byId("compare").focus({preventScroll: true});
    byId("compare").scrollIntoView();
    this.run();
  }

  async run() {
    this.#finish("Getting ready…");
    byId("compare-stop").hidden = false;
    byId("compare-results").hidden = true;
    show("compare-notes");
    const loaded = this.panel.load().then(({document}) =>
      this.#wantsOwn || document.origin !== "example" ? document : null);
    const series = this.#series = new Series(Promise.resolve(this.manifest));
    try {
      const summary = await this.#compare(series, await loaded);
      if (!series.isStopped)
        this.#finish(summary);
    } catch (error) {
      if (!series.isStopped)
        this.#finish(messageOf(error), "warning");
    }
  }

  /**
   * @param {Series} series
   * @param {import("../documents/desk.js").Document | null} own
   */
  async #compare(series, own) {
    const {compare: format} = await downloadKit(this.manifest);
    const typed = this.#sizesIn(input("compare-frames").value);
    const {program} = this.model, choice = input("compare-subject").value;
    const names = new Map(format.policies.map(policy => [policy, policy]));
    let lack = "";
    this.#compared = {program: choice === EDITORS ? program.text : undefined, policy: own?.text};
    this.#markIfStale();
    if (own) {
      await this.panel.builder.manifestWith(own).then(manifest => {
        series.manifest = Promise.resolve(manifest);
        names.set(OWN, `${own.name} (own)`);
      }, error => lack = ` Yours is left out. ${messageOf(error)}`);
    }
    const subject = choice === EDITORS ? await compile(series, program) : {command: choice};
    const sizes = typed.length ? typed
                : choice !== EDITORS ? DEMO_SIZES
                : isTinyProgram(program.text) ? TINY_SIZES : await this.#sizesFor(series, subject);
    const title = choice === EDITORS ? `${program.name}.c` : choice;

    const rows = this.rows = /** @type {import("./results.js").Row[]} */ ([]);
    for (const frames of sizes) {
      for (const [policy, name] of names) {
        if (!series.isStopped)
          show("compare-status", `Run ${rows.length + 1} of ${sizes.length * names.size}: ` +
                                 `${title} under ${name}, in ${frames} frames…`);
        const {counters, failure} = await series.run(
          {...subject, policy, options: `${STEADY} frames=${frames}`, countsTime: true});
        rows.push({frames, policy: name, counters, failure});
        drawResults(rows, [...names.values()], sizes, format);
      }
    }
    return `Done: ${rows.filter(({failure}) => !failure).length} of ${rows.length} runs of ` +
           `${title}, each on its own kernel.${lack}`;
  }

  /** @param {string} text */
  #sizesIn(text) {
    const sizes = text.split(/[\s,]+/).filter(Boolean).map(
      frames => Number(requireMachine(this.manifest, {...DEFAULT_MACHINE, frames}).frames));
    if (sizes.some(Number.isNaN) || sizes.length > MOST_SIZES)
      throw new Error(`Frames: give at most ${MOST_SIZES} numbers, such as 64 96 128.`);
    return [...new Set(sizes)].sort((a, b) => a - b);
  }

  /**
   * @param {Series} series
   * @param {Subject} subject
   */
  async #sizesFor(series, subject) {
    if (!series.isStopped)
      show("compare-status", "Running it with all frames, to see how many it uses…");
    const {counters, failure} =
      await series.run({...subject, policy: DEFAULT_MACHINE.policy, options: STEADY});
    if (failure)
      throw new Error(`The program fails even with all frames. ${failure}`);
    const pages = Math.min(counters.pages_loaded - counters.file_pages_read, counters.frames_limit);
    return [...new Set(SHARES.map(share =>
      Math.max(Math.round(pages * share), this.manifest.layout.constants.MINIMUM_FRAMES)))];
  }

  /** @param {string} message */
  #finish(message, look = "") {
    this.#series?.stop();
    if (document.activeElement === byId("compare-stop"))
      byId("compare-run").focus();
    byId("compare-stop").hidden = true;
    byId("compare-status").className = look;
    show("compare-status", message);
  }
}

/**
 * The runs start from the disk that this leaves, so none counts the compiler's faults.
 * @param {Series} series
 * @param {import("../documents/desk.js").Document} program
 * @returns {Promise<Subject>}
 */
async function compile(series, {name, text}) {
  const command = `cat /dev/host >${name}.c && tcc -o ${PROGRAM} ${name}.c` +
                  (isTinyProgram(text) ? ` ${TINY_FLAGS}` : text.includes("math.h") ? " -lm" : "");
  const {failure, notes, root} =
    await series.run({policy: DEFAULT_MACHINE.policy, options: "", command}, `${text}\n`);
  if (failure)
    throw new Error(`${name}.c does not compile. ${notes.at(-1) ?? failure}`);
  return {command: PROGRAM, root};
}
