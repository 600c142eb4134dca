// The reader's edits, laid over the corrections of the last run, as the files that the `--*-table` flags take.

import { tableText } from "ictohub/saving.js";

/** @import { Label, Session } from "ictohub/session.js" */

/**
 * @typedef {object} LastRun
 * @property {string} participant
 * @property {string} prefix The start of the files' names; it needs no quoting in a shell.
 * @property {string} command Without the files below.
 * @property {string[]} others Flags with files that this page cannot write.
 * @property {string} settings TOML of those that are not the defaults.
 * @property {string[]} given Recordings whose seizures a table has settled.
 * @property {Record<string, string>[]} contacts The rows of its contact tables, each with `name` and `session`.
 * @property {Record<Label, string[]>} columns All columns that state each label.
 */

/**
 * @param {Session[]} sessions
 * @param {LastRun} run
 */
function seizureRows(sessions, run) {
  const moved = sessions.flatMap((session) => [...session.limits.keys()].map((seizure) => seizure.recording));
  return [...new Set([...run.given, ...moved])].flatMap((recording) => {
    const rows = sessions.flatMap((session) =>
      session.data.seizures
        .filter((seizure) => seizure.recording === recording)
        .map((seizure) => {
          const { onset, offset } = session.limitsOf(seizure);
          // An estimate that nobody has touched must not pass for a marked end.
          return [recording, onset, seizure.estimated && offset === seizure.offset ? null : offset, seizure.spiking];
        }),
    );
    return rows.length ? rows : [[recording, null, null, null]];
  });
}

/** @param {Session[]} sessions */
function artefactRows(sessions) {
  return sessions.flatMap((session) =>
    session.data.artefacts
      .filter((artefact) => artefact.status === "given" || session.accepted.has(artefact))
      .map(({ recording, onset, offset, contacts }) => [recording, onset, offset, contacts.join(", ") || "all"]),
  );
}

/**
 * @param {Session[]} sessions
 * @param {LastRun} run
 */
function contactTable(sessions, run) {
  const rows = run.contacts.map((row) => ({ ...row }));
  for (const { labels, data } of sessions) {
    for (const [name, edits] of labels) {
      const row = rows.find((one) => one.name === name && one.session === data.label) ?? { name, session: data.label };
      if (!rows.includes(row)) rows.push(row);
      for (const [label, value] of Object.entries(edits)) {
        for (const column of run.columns[/** @type {Label} */ (label)]) delete row[column];
        if (label === "bad") row.status = value ? "bad" : "good";
        else row[label] = value ? "yes" : "no";
      }
    }
  }
  const columns = [...new Set(["name", "session", ...rows.flatMap(Object.keys)])];
  return [
    ["participant_id", ...columns],
    ...rows.map((row) => [run.participant, ...columns.map((key) => row[key] || null)]),
  ];
}

/**
 * @param {Session[]} sessions
 * @param {LastRun} run
 * @returns {{flag: string, name: string, content: string}[]}
 */
export function filesToSave(sessions, run) {
  const tables = {
    seizure: [["recording", "onset", "offset", "preictal_spiking"], ...seizureRows(sessions, run)],
    artefact: [["recording", "onset", "offset", "contacts"], ...artefactRows(sessions)],
    contact: contactTable(sessions, run),
  };
  const files = Object.entries(tables)
    .filter(([, rows]) => rows.length > 1)
    .map(([kind, rows]) => ({ flag: `--${kind}-table`, name: `${run.prefix}_${kind}s.tsv`, content: tableText(rows) }));
  const settings = { flag: "--config-file", name: `${run.prefix}_settings.toml`, content: run.settings };
  return run.settings ? [...files, settings] : files;
}
