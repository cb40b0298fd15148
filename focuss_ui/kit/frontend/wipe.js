// Pictures that come as images, under the wipe.

import { Stage } from "./stage.js";
import { mounting } from "./widget.js";

export default mounting(Stage);
