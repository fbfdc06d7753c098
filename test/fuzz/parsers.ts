/**
 * A row for each parser:
 *   form         what its input is made of: bytes, text or json
 *   rounds       inputs in the short pass
 *   samples()    good inputs, each alone or as [input, about]
 *   read(bytes, about)
 *   throwsCause  its caller words the error
 */
import { FILE_PARSERS } from "./file-parsers.js";
import { WIRE_PARSERS } from "./wire-parsers.js";

export const PARSERS = { ...WIRE_PARSERS, ...FILE_PARSERS };
