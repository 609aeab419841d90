import js from "@eslint/js";
import globals from "globals";

// Written before the project had a linter. Take a script off this list when you rewrite it.
const OLDER = [
  "static/decisions/{brief,entry,front-page,front-parallel,front-table,front-wishes,plotly,view-charts,views}.js",
  "static/experts/questionnaire.js",
  "static/imports/upload.js",
  "static/js/{api-docs,format,site}.js",
  "static/networks/grid/{dom,editor,messages,options,records,server}.js",
  "static/networks/once.js",
  "static/runs/{form,sketch}.js",
  "static/studies/{form,live,study}.js",
];

export default [
  { ignores: ["static/vendor/", ...OLDER] },
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, Plotly: "readonly", htmx: "readonly" } },
    rules: {
      "eqeqeq": "error",
      "no-var": "error",
      "prefer-const": "error",
      // The content security policy would block these in the browser.
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
    },
  },
];
