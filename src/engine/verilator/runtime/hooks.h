// Comes before every Verilator source: routes what the design prints, and how it stops, to `kernel.cpp`.
#pragma once

#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#define VL_USER_WARN
#define VL_PRINTF campaignPrint

int campaignPrint(const char* format, ...) __attribute__((format(printf, 1, 2)));

// Builds for stuck-at faults call this before the model looks for edges.
void campaignHold();
