// The files that a design opens. It reads the user's, but writes only to copies in memory.
#pragma once

#include <cstdio>

namespace campaign {

// Each engine puts this in the place of its simulator's `fopen`.
FILE* openFor(const char* path, const char* mode);

// After a fork: gives this process file offsets and written files of its own.
void separateFiles();

}  // namespace campaign
