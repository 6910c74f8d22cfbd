// The controls, and the order in which the library is asked.

/* global Engine, Interruption, part, element, warningItems, showFigure, showOutline, showClass, showDetails, offer */

/** WebAssembly has 4 GiB at most, and cannot give memory back. */
const MOST_MEMORY = "1G";
/** In seconds. Without any limit the library would not look at its clock, and so tell no progress. */
const NO_LIMIT = 1e9;
const AFTER_A_TRAP = "The net may be too large for a browser. The unfire command has more room.";
const RESULT_SECTIONS = ["opened", "classified", "actions", "properties", "reversed"];

/** @param {string} id */
function control(id) {
  return /** @type {HTMLInputElement} */ (part(id));
}

/** The library has answered with an error. */
class Refusal extends Error {}

class Workbench {
  constructor() {
    this.engine = new Engine(part("module").textContent ?? "", part("worker").textContent ?? "", it => this.showProgress(it));
    /** @type {Vocabulary} */
    this.vocabulary = { modes: [], dialects: [], formats: [], properties: [] };
    this.input = { name: "", bytes: new Uint8Array() };
    /** @type {object[]} The options for each entry of the menu of downloads. */
    this.targets = [];
    /** @type {string[]} */
    this.extensions = [];
    /** Those of the reversed net that is shown. */
    this.reversal = { options: {}, stem: "", warnings: /** @type {Warning[]} */ ([]) };
    this.doing = "";
    this.isComplete = false;
    /** Counts the pieces of work, so that one which was overtaken says nothing more. */
    this.latest = 0;
    /** @type {(() => Promise<string>) | null} */
    this.lastRun = null;
  }

  async start() {
    await this.work(async () => {
      this.vocabulary = (await this.ask("Starting", { job: "vocabulary" })).result;
      return "Ready.";
    });
    const { modes, dialects, formats } = this.vocabulary;
    part("mode").append(...modes.map(({ word, meaning }) => Object.assign(new Option(word), { title: meaning })));
    for (const { word, meaning } of dialects) this.addTarget(`PNML: ${meaning}`, "pnml", { to: "pnml", dialect: word });
    for (const { word, meaning, extension } of formats) if (word !== "pnml") this.addTarget(meaning, extension, { to: word });
    this.listen();
    document.body.dataset.ready = String(performance.now());
  }

  /**
   * @param {string} title
   * @param {string} extension
   * @param {{to: string, dialect?: string}} target
   */
  addTarget(title, extension, target) {
    part("target").append(new Option(title, target.dialect ?? target.to));
    this.targets.push(target);
    this.extensions.push(extension);
  }

  listen() {
    /** @type {Record<string, [name: string, text: string]>} */
    const examples = JSON.parse(part("examples").textContent ?? "");
    part("example").append(...Object.keys(examples).map(title => new Option(title)));
    part("example").addEventListener("change", () => {
      const example = examples[control("example").value];
      if (example) this.take(new File([example[1]], example[0]), "example");
    });
    part("file").addEventListener("change", () => this.take(control("file").files?.[0]));
    part("read").addEventListener("click", () => this.take(new File([control("text").value], "pasted")));
    document.addEventListener("paste", ({ target, clipboardData }) => {
      if (target instanceof HTMLTextAreaElement || target instanceof HTMLInputElement || !clipboardData) return;
      if (target instanceof Element && target.shadowRoot?.activeElement instanceof HTMLInputElement) return;
      const text = clipboardData.getData("text");
      this.take(clipboardData.files[0] ?? (text.trim() ? new File([text], "pasted") : undefined));
    });
    for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
      document.addEventListener(name, event => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        document.body.classList.toggle("dropping", name === "dragover");
      });
    }
    document.addEventListener("drop", event => this.take(event.dataTransfer?.files[0]));
    part("question").addEventListener("change", ({ target }) => this.run(() => this.analyse(target === part("net"))));
    part("target").addEventListener("change", () => this.work(() => this.prepareDownload()));
    part("cancel").addEventListener("click", () => this.engine.cancel());
    part("again").addEventListener("click", () => this.lastRun && this.run(this.lastRun));
  }

  /**
   * @param {File | undefined} file
   * @param {string} [source] The control that keeps showing it.
   */
  take(file, source) {
    if (!file) return;
    if (source !== "example") control("example").value = "";
    this.run(async () => {
      for (const id of ["question", ...RESULT_SECTIONS]) part(id).hidden = true;
      const number = this.latest;
      const bytes = new Uint8Array(await file.arrayBuffer());
      if (number !== this.latest) return "";
      // So that the same file can be chosen again, once it has been edited.
      control("file").value = "";
      this.input = { name: file.name, bytes };
      const ids = (await this.ask("Reading", { job: "ids" })).result;
      part("net").replaceChildren(...ids.map(id => new Option(id, id)));
      part("nets").hidden = ids.length < 2;
      part("question").hidden = false;
      return this.analyse(true);
    });
  }

  /** The keywords of the library's calls. */
  options() {
    const except = [...part("irreversible").querySelectorAll("input")].filter(box => box.checked).map(box => box.value);
    return {
      net: control("net").value,
      semantics: control("semantics").value,
      except_: except.length > 0 ? except : null,
      mark_source: control("mark_source").checked,
      special_arcs: control("special_arcs").checked ? "loops" : "refuse",
      skip_isolated: control("skip_isolated").checked,
    };
  }

  /**
   * The class comes first, and the conditions and properties last, as they may take all their time.
   * @param {boolean} isNewNet
   */
  async analyse(isNewNet) {
    for (const id of RESULT_SECTIONS) part(id).hidden = true;
    if (isNewNet) part("irreversible").replaceChildren();
    this.lastRun = () => this.analyse(false);
    this.isComplete = false;
    const options = this.options();
    const { result: { outline, figure }, warnings } = await this.ask("Drawing", { job: "open", options });
    if (!part("irreversible").hasChildNodes()) this.listActions(outline);
    part("opened").hidden = false;
    showOutline(outline);
    part("warnings").replaceChildren(...warningItems(warnings));
    const player = showFigure(part("original"), figure);

    const { result: record } = await this.ask("Classifying", { job: "classify", options });
    showClass(record, this.vocabulary);
    player?.setTours(record.tours);
    await this.reverse({ ...options, mode: control("mode").value }, warnings);

    const more = { ...options, actions: true, properties: true };
    const { result: detailed } = await this.ask("Finding conditions and properties", { job: "classify", options: more });
    showDetails(detailed, this.vocabulary);
    if (detailed.tours.length > record.tours.length) player?.setTours(detailed.tours);
    this.isComplete = true;
    return `Done with ${this.input.name}.`;
  }

  /** @param {Outline} outline */
  listActions({ actions }) {
    for (const [id, label] of actions) {
      const box = Object.assign(document.createElement("input"), { type: "checkbox", value: id });
      part("irreversible").append(element("label", "", box, ` ${label === id ? id : `${label} (${id})`}`));
    }
  }

  /**
   * @param {object} options
   * @param {Warning[]} told The warnings that the page has already.
   */
  async reverse(options, told) {
    part("downloads").hidden = true;
    part("undoing").replaceChildren();
    try {
      const { result: { about, figure }, warnings } = await this.ask("Reversing", { job: "reverse", options });
      const stem = this.input.name.replace(/(\.[^.]+)?(\.gz)?$/, "") + (part("nets").hidden ? "" : `-${control("net").value}`);
      this.reversal = { options, stem, warnings: warnings.filter(({ message }) => !told.some(it => it.message === message)) };
      const onEngine = about.certificate?.rests_on_engine ?? [];
      const gaps = onEngine.length > 0 ? ` The certificate has no evidence for: ${onEngine.join(", ")}.` : "";
      part("summary").textContent = `${about.summary}.${gaps}`;
      offer("certificate", `${stem}.certificate.json`, about.certificate?.text);
      part("reversed").hidden = part("downloads").hidden = false;
      showFigure(part("undoing"), figure);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      part("reversed").hidden = false;
      part("summary").textContent = `None was built: ${error.message}`;
      return;
    }
    await this.prepareDownload();
  }

  /** The link comes only with what is lost, and below it. */
  async prepareDownload() {
    const { options, stem, warnings: ofReversing } = this.reversal;
    const chosen = /** @type {HTMLSelectElement} */ (part("target")).selectedIndex;
    const name = `${stem}-reversed.${this.extensions[chosen]}`;
    offer("download", name);
    part("download").textContent = "";
    part("losses").replaceChildren();
    try {
      const { result, warnings } = await this.ask("Writing", { job: "export", options, target: this.targets[chosen] });
      const loss = result.loss ? [element("li", "", element("b", "", `Loss: ${result.loss}`))] : [];
      part("losses").replaceChildren(...loss, ...warningItems([...ofReversing, ...warnings]));
      part("download").textContent = `Download ${name}${result.loss ? " all the same" : ""}`;
      offer("download", name, result.text);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      part("losses").replaceChildren(element("li", "", `It cannot be written: ${error.message}`));
    }
    return this.isComplete ? `Done with ${this.input.name}.` : "The work was cancelled before all answers were there.";
  }

  /**
   * @template {keyof Results} Job
   * @param {string} doing
   * @param {{job: Job, options?: object, target?: object}} request
   */
  async ask(doing, request) {
    this.doing = doing;
    part("status").textContent = `${doing}…`;
    part("progress").removeAttribute("value");
    const seconds = control("timeout").valueAsNumber;
    const limits = { timeout: Number.isNaN(seconds) ? NO_LIMIT : Math.min(Math.max(seconds, 0), NO_LIMIT), max_memory: MOST_MEMORY };
    const { name, bytes } = this.input;
    const answer = await this.engine.ask({ ...request, name, options: { ...request.options, ...limits } }, bytes);
    if (answer.error) throw new Refusal(answer.error.message);
    return answer;
  }

  /** @param {Progress} progress */
  showProgress({ phase, done, total }) {
    if (phase !== "waiting") part("status").textContent = `${this.doing}: ${phase}…`;
    if (total) part("progress").setAttribute("value", String(done / total));
    else part("progress").removeAttribute("value");
  }

  /**
   * Work that "Run again" repeats.
   * @param {() => Promise<string>} job
   */
  run(job) {
    this.lastRun = job;
    control("target").blur();
    this.work(job);
  }

  /**
   * Whatever ends it, the page says so, and is ready for the next.
   * @param {() => Promise<string>} job It gives the last status.
   */
  async work(job) {
    const number = ++this.latest;
    this.engine.cancel();
    this.showActivity(true, "");
    let [status, fault] = ["", ""];
    try {
      status = await job();
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      const isCancel = error instanceof Interruption && error.kind === "cancel";
      status = `${isCancel ? "Cancelled" : "Stopped"} while ${this.doing.toLowerCase()}.`;
      if (!isCancel) fault = error instanceof Refusal ? cause : `The work broke off: ${cause}\n${AFTER_A_TRAP}`;
    }
    if (number !== this.latest) return;
    this.showActivity(false, fault);
    part("status").textContent = status;
  }

  /**
   * @param {boolean} isBusy
   * @param {string} fault
   */
  showActivity(isBusy, fault) {
    document.body.dataset.busy = String(isBusy);
    part("progress").hidden = part("cancel").hidden = !isBusy;
    part("again").hidden = isBusy || !this.lastRun;
    // Choosing a download would end the work on the conditions.
    control("target").disabled = isBusy && document.activeElement !== part("target");
    Object.assign(part("fault"), { textContent: fault, hidden: !fault });
  }
}

const workbench = new Workbench();
workbench.start();
