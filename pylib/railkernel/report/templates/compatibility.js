// The page opens on what was asked for: the way, or else the changes.
"use strict";

(document.getElementById("show-way") ?? document.getElementById("show-changes"))?.click();
