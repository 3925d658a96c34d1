// For the report's one script. NODE_PATH must lead to @eslint/js.
const { configs } = require("@eslint/js");

const globals = { document: "readonly", HTMLAnchorElement: "readonly", location: "readonly", window: "readonly" };

module.exports = [{ ...configs.recommended, languageOptions: { sourceType: "script", globals } }];
