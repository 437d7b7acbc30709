import { findAttributeNames } from "../../analysis/lint/named-attributes.js";
import type { ActiveBundle } from "../../bundles/install/active.js";
import { resolvePermissions } from "../../bundles/install/permissions.js";
import { lastValidityChange } from "../../rights/rules/validity.js";
import type { Calendar } from "../../rights/values/calendar.js";
import type { ServiceStatus } from "../schemas.js";
import type { Service } from "../service.js";

/** Shows the accepted permissions with the settings filled in. */
function bundleStatus({ manifest, accepted, settings }: ActiveBundle): ServiceStatus["bundles"][number] {
  const { grant, revoke } = resolvePermissions(manifest, accepted, settings);
  const texts = (patterns: typeof grant) => patterns.flatMap(({ parts }) => parts?.join("*") ?? []);
  return { name: manifest.name, version: manifest.version, ...accepted, grant: texts(grant), revoke: texts(revoke) };
}

const QUARTER_YEAR = 91 * 86_400_000;

/** A script in DOCUMENTS cannot look up a zone by its name. So it gets offsets to compare, in summer and in winter. */
function clockOf(calendar: Calendar): ServiceStatus["clock"] {
  const now = Date.now();
  const offsets = [0, 1, 2, 3]
    .map((quarters) => now + quarters * QUARTER_YEAR)
    .map((ms) => ({ at: new Date(ms).toISOString(), minutes: calendar.offsetAt(ms) / 60_000 }));
  return { now: new Date(now).toISOString(), timeZone: calendar.timeZone, offsets };
}

export function statusOf({ workspace, statistics, history }: Service): ServiceStatus {
  const { snapshot, loadError } = workspace;
  const { rules, restrictions, settings } = snapshot;
  const bundles = [...new Set(snapshot.exits.flatMap(({ group }) => group.bundle ?? []))];
  return {
    revision: snapshot.revision,
    loadedAt: statistics.loadedAt,
    rulesSince: lastValidityChange([...rules.all, ...restrictions.all], settings.calendar.dayOf(Date.now())) ?? null,
    clock: clockOf(settings.calendar),
    rightsFields: settings.rightsFields,
    protected: settings.protected,
    maxLength: settings.maxLength,
    fileTypes: settings.fileTypes,
    initialRights: settings.initialRights,
    hasRules: rules.all.length > 0,
    attributes: findAttributeNames(snapshot),
    exits: snapshot.exits.map(({ name, hooks }) => ({ name, hooks })),
    bundles: bundles.map(bundleStatus),
    history: history ? { ok: !history.lastError, error: history.lastError?.message ?? null } : null,
    lastReloadError: loadError
      ? {
          message: loadError.message,
          file: loadError.file,
          line: loadError.line,
          at: statistics.reloadFailedAt,
          waiting: workspace.waitingFiles,
        }
      : null,
  };
}
