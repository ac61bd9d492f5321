// Starts the page, and does what its link asks for.
import {Comparison} from "./compare/comparison.js";
import {connectControls, showDownloadTrouble} from "./controls.js";
import {Editor} from "./editor/editor.js";
import {alarm} from "./elements.js";
import {ExerciseBox} from "./exercise/box.js";
import {Lessons} from "./lessons/lessons.js";
import {parseLink, showLinks} from "./link.js";
import {downloadManifest, messageOf} from "./machine/downloads.js";
import {Model} from "./model.js";
import {PolicyPanel} from "./policy/panel.js";
import {Session} from "./session.js";
import {
  DEFAULT_MACHINE, EXERCISE_KINDS, STOPS, exerciseKind, requireCommand, requireMachine,
  requireNumber, requireOneOf,
} from "./settings.js";
import {Stepper} from "./step/stepper.js";

const LINK_DEFAULTS = {...DEFAULT_MACHINE, speed: "0", stop: "", cmd: "", example: "",
                       program: "", program_source: ""};
const FASTEST_SLOW_MOTION = 1000;

class Page {
  model = new Model();

  /** @param {import("./machine/downloads.js").Manifest} manifest */
  constructor(manifest) {
    const {model} = this;
    this.manifest = manifest;
    this.lessons = new Lessons(manifest, model);
    this.session = new Session(manifest, model);
    this.editor = new Editor(manifest, model, this.session);
    this.exercise = new ExerciseBox(manifest, model);
    for (const [name, {symbols}] of Object.entries(manifest.tiny))
      this.session.picture.named.symbols.set(`/bin/${name}`, symbols);
    this.policy = new PolicyPanel(manifest, model, this.session, this.exercise);
    this.comparison = new Comparison(manifest, model, this.policy);
    connectControls(manifest, model, this.session);
    this.stepper = new Stepper(manifest, model, this.session, this.editor);
    showLinks(model);
    byId("machine").inert = byId("exercise").inert = false;

    addEventListener("hashchange", () => this.followLink());
    for (const link of document.querySelectorAll("a"))
      if (link.hash)
        link.onclick = event => this.#click(link, event);
  }

  /**
   * A link to the address that is open already would do nothing, and one to a section would take
   * the experiment out of the address bar.
   * @param {HTMLAnchorElement} link
   * @param {Event} event
   */
  #click(link, event) {
    const section = document.getElementById(link.hash.slice(1));
    if (section || link.hash === location.hash)
      event.preventDefault();
    if (section)
      this.#showViewOf(section);
    if (section?.role === "tabpanel")
      this.model.change({tab: section.id});
    if (section)
      section.focus();
    else if (link.hash === location.hash)
      this.followLink();
    section?.scrollIntoView({block: section.role === "tabpanel" ? "nearest" : "start"});
  }

  /** @param {HTMLElement} section */
  #showViewOf(section) {
    if (section.id === "lesson")
      return this.lessons.open({});
    this.model.change({lesson: ""});
    if (!this.session.machine)
      this.session.boot();
  }

  /** A bad link changes nothing. */
  async followLink() {
    try {
      const isSection = document.getElementById(location.hash.slice(1));
      const settings = await this.policy.receive(parseLink(isSection ? "" : location.hash));
      alarm();
      if (["", "#lesson"].includes(location.hash) || "lesson" in settings) {
        this.lessons.open(settings);
      } else if ("compare" in settings) {
        this.comparison.receive(settings);
        this.#showViewOf(byId("compare"));
        this.comparison.start({wantsOwn: false});
      } else if (exerciseKind(settings) !== undefined) {
        this.exercise.receive(settings);
        this.model.change({lesson: ""});
        byId("exercise").scrollIntoView();
        await this.exercise.run();
        if (!this.session.machine)
          this.session.boot();
      } else {
        this.#startExperiment(settings);
      }
    } catch (error) {
      alarm(`This link cannot be used. ${messageOf(error)}`, () => {
        history.replaceState(null, "", /^#lesson=/.test(location.hash) ? "#lesson" : "#machine");
        this.followLink();
      });
    }
  }

  /** @param {import("./settings.js").Settings} given */
  #startExperiment(given) {
    const known = [...Object.keys(LINK_DEFAULTS), ...Object.values(EXERCISE_KINDS).flat()];
    for (const key of Object.keys(given))
      requireOneOf("The setting", key, known);
    const settings = {...LINK_DEFAULTS, ...given}, {desk} = this.editor;
    const {example, program, program_source: source} = settings;
    const command = requireCommand(settings.cmd), machine = requireMachine(this.manifest, settings);
    const speed = requireNumber("speed", settings.speed, 0, FASTEST_SLOW_MOTION);
    const stop = requireOneOf("stop", settings.stop || "any", Object.keys(STOPS));
    if ([command, example, source].filter(Boolean).length > 1)
      throw new Error("Give only one of cmd, example and program_source.");
    if (program && !source)
      throw new Error("program is only a name: give its text as program_source.");
    if (example)
      desk.openExample(requireOneOf("The example", example, Object.keys(this.manifest.examples)));
    else if (source)
      desk.receive(program || "program", source);

    this.session.restart(machine);
    this.model.change({lesson: "", speed, stop, tab: example || source ? "editor" : "fault"});
    if (machine.policy === "own" && !speed)
      this.model.change({tab: "own-policy"});
    if (settings.stop)
      this.session.nextFault();
    if (command)
      this.session.run({command}, {command});
    else if (example || source)
      this.editor.run();
    if (this.model.task)
      byId("machine").scrollIntoView();
  }
}

showDownloadTrouble();
downloadManifest().then(manifest => {
  const page = new Page(manifest);
  Object.assign(window, {page}); // For the tests, and the browser's console.
  page.followLink();
});
