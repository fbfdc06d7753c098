export { Button } from "./button.js";
export { askText, confirm, Dialog } from "./dialog.js";
export { AXES, isNumber, NumberField, type Option, PoseField, Segmented, Select, Switch, TextField } from "./fields.js";
export { download, pickFile, pickFiles } from "./files.js";
export { Gate, Loaded, Loading } from "./gate.js";
export { HoldButton } from "./hold-button.js";
export { Badge, Card, classes, Empty, Facts, Grid, Notice, Row, Stack, Steps, type Tone } from "./layout.js";
export { type Column, Table } from "./table.js";
export { attempt, errorText, showError, toast } from "./toasts.js";
