// Real VS Code for tests: code-server on the loopback address, driven through Chromium.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { clickAtOnce } from "./click.js";

export const output = path.join(import.meta.dirname, "../output");
const patienceMs = Number(process.env.PROCALG_TEST_PATIENCE_MS ?? 60_000);

const quietSettings = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "workbench.enableExperiments": false,
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.reduceMotion": "on",
  "workbench.colorTheme": "Default Dark Modern",
  "git.enabled": false,
  "remote.autoForwardPorts": false,
  "chat.commandCenter.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "files.autoSave": "off",
  "testing.automaticallyOpenTestResults": "neverOpen",
  "testing.automaticallyOpenPeekView": "never",
};

/** Polls until the condition gives a truthy value, and returns that. */
export async function until(what, condition) {
  const deadline = Date.now() + patienceMs;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`never saw ${what}`);
    await sleep(150);
  }
}

const entry = (text) => ({ within: ".quick-input-list", selector: ".label-name", text });
const editorOf = (name) => `.editor-instance .monaco-editor[data-uri$="${name}"]`;

export class Workbench {
  /** What the server and the browser complained of. */
  log = "";
  #scratch = fs.mkdtempSync(path.join(os.tmpdir(), "procalg-vscode-"));
  #server;
  #browser;

  /** A folder that is first on the extension's `PATH`. */
  programs = path.join(this.#scratch, "programs");

  /** Installs the packaged extension, and opens a copy of the folder. */
  async start(folder, options = {}) {
    const { settings = {}, viewport = { width: 1400, height: 860 }, scale = 1 } = options;
    const { workspaceSettings, isTrusted = true } = options;
    this.folder = path.join(this.#scratch, path.basename(folder));
    fs.cpSync(folder, this.folder, { recursive: true });
    this.#writeSettings("User", { ...quietSettings, ...settings });
    if (workspaceSettings) {
      const file = path.join(this.folder, ".vscode/settings.json");
      fs.mkdirSync(path.dirname(file));
      fs.writeFileSync(file, JSON.stringify(workspaceSettings));
    }
    fs.mkdirSync(this.programs);
    const address = await this.#serve(isTrusted);

    this.#browser = await chromium.launch({
      executablePath: execFileSync("sh", ["-c", "command -v chromium"]).toString().trim(),
      args: [
        ...["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"],
        ...["--disable-background-networking", "--disable-component-update"],
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    this.page = await this.#browser.newPage({
      viewport,
      locale: "en-US",
      deviceScaleFactor: scale,
    });
    this.page.setDefaultTimeout(patienceMs);
    this.page.on("console", (message) => {
      if (message.type() === "error") this.log += `[browser] ${message.text()}\n`;
    });
    this.page.on("pageerror", (error) => (this.log += `[page] ${error.stack}\n`));
    await this.page.goto(`${address}?${new URLSearchParams({ folder: this.folder })}`);
    await this.page.locator(".explorer-folders-view .monaco-list-row").first().waitFor();
  }

  async stop() {
    await this.#browser?.close();
    if (this.#server?.exitCode === null) {
      process.kill(-this.#server.pid, "SIGTERM");
      await once(this.#server, "exit");
    }
    fs.writeFileSync(path.join(output, "vscode.log"), this.log);
    fs.rmSync(this.#scratch, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Loads the window again, with these settings for the machine that the extension runs on. */
  async reloadWith(settings) {
    this.#writeSettings("Machine", settings);
    await this.page.reload();
  }

  #writeSettings(scope, settings) {
    const folder = path.join(this.#scratch, "data", scope);
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, "settings.json"), JSON.stringify(settings));
  }

  /** The server inside the installed extension. */
  get bundledServer() {
    const extensions = path.join(this.#scratch, "added");
    const name = fs.readdirSync(extensions).find((name) => name.includes("procalg"));
    return path.join(extensions, name, "dist/procalg");
  }

  async #serve(isTrusted) {
    const home = this.#scratch;
    // VS Code takes the extension's `PATH` from a login shell.
    fs.writeFileSync(path.join(home, ".profile"), 'PATH="$HOME/programs:$PATH"\n');
    const { PATH } = process.env;
    const env = { PATH, SHELL: "/bin/sh", HOME: home, TMPDIR: home, EXTENSIONS_GALLERY: "{}" };
    const main = createRequire(import.meta.url).resolve("code-server/out/node/entry.js");
    const common = [main, "--user-data-dir", `${home}/data`, "--extensions-dir", `${home}/added`];
    const vsix = path.join(output, "procalg.vsix");
    execFileSync(process.execPath, [...common, "--install-extension", vsix], { env });

    const flags = [
      ...["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"],
      ...["--disable-telemetry", "--disable-update-check"],
      ...(isTrusted ? ["--disable-workspace-trust"] : []),
      "--disable-getting-started-override",
    ];
    const server = spawn(process.execPath, [...common, ...flags], { env, detached: true });
    this.#server = server;
    // It asks for no password, so it must not outlive an interrupted test.
    process.once("exit", () => server.kill());
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
    for (const stream of [server.stdout, server.stderr]) {
      stream.on("data", (text) => (this.log += text));
    }
    return until("code-server listening", () => {
      if (server.exitCode !== null) throw new Error(`code-server ended:\n${this.log}`);
      return /HTTP server listening on (http:\S+)/.exec(this.log)?.[1];
    });
  }

  /** Types into the open pick list, and takes the entry with that label. */
  async pick(label, typed = label) {
    await this.page.locator(".quick-input-box input").fill(typed);
    await this.#click(entry(label));
  }

  async #click(wanted, timeout = patienceMs) {
    await this.page
      .waitForFunction(clickAtOnce, wanted, { polling: 50, timeout })
      .catch((cause) => {
        throw new Error(`never could click ${JSON.stringify(wanted)}`, { cause });
      });
  }

  /** Waits for the pick list or input box with this title. */
  async prompt(title) {
    await this.page.locator(".quick-input-title").getByText(title).waitFor();
  }

  /** Waits for the input box with this prompt, and gives it the text. */
  async answer(prompt, text) {
    await this.page.locator(".quick-input-message").getByText(prompt).waitFor();
    const input = this.page.locator(".quick-input-box input");
    await input.fill(text);
    await input.press("Enter");
  }

  async dismissPrompt() {
    const input = this.page.locator(".quick-input-box input");
    if (await input.isVisible()) await input.press("Escape");
  }

  async #quickOpen(label, typed) {
    // A view that has just opened may take the focus, and that closes the list.
    await until(`${label} in Quick Open`, async () => {
      const input = this.page.locator(".quick-input-box input");
      const attempt = { timeout: 10_000 };
      try {
        if (!(await input.isVisible()))
          await this.page.locator(".command-center-center").click(attempt);
        await input.fill(typed, attempt);
        await this.#click(entry(label), attempt.timeout);
        return true;
      } catch {
        // An open list does not learn of commands that come later.
        await input.press("Escape", { timeout: 1000 }).catch(() => undefined);
        return false;
      }
    });
  }

  async command(title) {
    await this.#quickOpen(title, `>${title}`);
  }

  async open(name) {
    await this.#quickOpen(name, name);
    await this.editor(name).locator(".view-line").first().waitFor();
  }

  editor(name) {
    return this.page.locator(editorOf(name));
  }

  /** Waits for the views to go too, lest one be taken for the next of its kind. */
  async closeAll() {
    await this.command("View: Close All Editor Groups");
    const open = this.page.locator(".editor-group-container .tab, iframe.webview");
    await open.first().waitFor({ state: "detached" });
  }

  /** Waits until the lenses of the old server are gone, as a click on one of them does nothing. */
  async restartServer() {
    const lens = await this.page.waitForSelector(".codelens-decoration:has(a):visible");
    await this.command("procalg: Restart the Server");
    await this.page.waitForFunction((lens) => !lens.isConnected, lens);
  }

  /** Puts the cursor at the start of the text's first occurrence in a file of the folder. */
  async goTo(name, text) {
    const before = fs.readFileSync(path.join(this.folder, name), "utf8").split(text)[0].split("\n");
    const [line, column] = [before.length, before.at(-1).length + 1];
    await this.#quickOpen(name, `${name}:${line}:${column}`);
    await this.page
      .locator(".statusbar")
      .getByText(`Ln ${line}, Col ${column}`, { exact: true })
      .waitFor();
    await this.page.locator(`${editorOf(name)}.focused`).waitFor();
  }

  /** Clicks the lens with this title that stands above the line with this text. */
  async clickLens(name, text, title) {
    const selector = ".codelens-decoration a";
    await this.#click({ within: editorOf(name), selector, text: title, above: text });
  }

  /** The frame of one of the extension's views, once it has drawn itself. */
  view(name) {
    return until(`the ${name} view`, async () => {
      for (const frame of this.page.frames()) {
        const drawn = await frame
          .locator(`#page.${name} .bar`)
          .count()
          .catch(() => 0);
        if (drawn > 0) return frame;
      }
      return undefined;
    });
  }

  /** Clicks a button of the modal dialog with this text. */
  async decide(text, button) {
    const dialog = this.page.locator(".monaco-dialog-box", { hasText: text });
    await dialog.getByRole("button", { name: button, exact: true }).click();
    await dialog.waitFor({ state: "detached" });
  }

  notification(text) {
    return this.page.locator(".notification-toast", { hasText: text });
  }

  /** Cancels the work whose progress notification has this text. */
  async cancel(having) {
    const selector = ".monaco-button";
    await this.#click({ within: ".notification-toast", having, selector, text: "Cancel" });
  }

  async switchTheme() {
    const workbench = this.page.locator(".monaco-workbench");
    const isDark = () => workbench.evaluate((element) => element.classList.contains("vs-dark"));
    const wasDark = await isDark();
    await this.command("Preferences: Toggle between Light/Dark Themes");
    await until("the other theme", async () => (await isDark()) !== wasDark);
    return wasDark ? "light" : "dark";
  }

  async screenshot(name) {
    await this.page.screenshot({ path: path.join(output, `${name}.png`) });
  }
}
