// A scenario's crash rules, as a table of inputs.
import { $, element, table } from "./dom.js";

const PATTERNS = { name: "Name fits", wbs: "WBS fits", id: "ID fits" };
const KINDS = { premium_percent: "% on top", cost_slope: "a period" };

export function ruleEditor(project) {
  const rules = structuredClone(project.crash_rules ?? []);

  function input(owner, key, ariaLabel) {
    const made = element("input", { value: owner()[key] ?? "", ariaLabel });
    made.oninput = () => (made.value.trim() ? (owner(true)[key] = made.value.trim()) : delete owner()[key]);
    return made;
  }

  function rowOf(rule, at) {
    const match = (isWritten) => (isWritten ? (rule.match ??= {}) : (rule.match ?? {}));
    const of = (title) => `${title}, rule ${at + 1}`;
    const kind = element("select", { ariaLabel: of("Counted as") }, ...Object.entries(KINDS).map(([value, title]) => element("option", { value }, title)));
    kind.value = "cost_slope" in rule ? "cost_slope" : "premium_percent";
    const price = element("input", { value: rule[kind.value] ?? "", ariaLabel: of("Price") });
    kind.onchange = price.oninput = () => {
      for (const key in KINDS) delete rule[key];
      if (price.value.trim()) rule[kind.value] = price.value.trim();
    };
    const remove = element("button", { type: "button", className: "quiet", ariaLabel: of("Remove") }, "Remove");
    remove.onclick = () => {
      rules.splice(at, 1);
      show();
      $("#add-rule").focus();
    };
    const others = Object.entries({ calendar: match().calendar, ...match().codes }).filter(([, value]) => value);
    return {
      ...Object.fromEntries(Object.entries(PATTERNS).map(([key, title]) => [key, input(match, key, of(title))])),
      others: others.map((pair) => pair.join(" ")).join(", ") || null,
      percent: input(() => rule, "max_reduction_percent", of("Up to % shorter")),
      price, kind, remove,
    };
  }

  function show() {
    const columns = { ...PATTERNS, others: "And", percent: "Up to % shorter", price: "Price", kind: "Counted as", remove: "" };
    $("#rules").replaceChildren(table(columns, rules.map(rowOf)));
  }

  $("#add-rule").onclick = () => {
    rules.push({});
    show();
    $("#rules tbody tr:last-child input").focus();
  };
  show();
  return {
    changes: () => (JSON.stringify(rules) === JSON.stringify(project.crash_rules ?? []) ? {} : { crash_rules: rules }),
  };
}
