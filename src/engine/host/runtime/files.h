// The files that a design opens. It reads the user's, but writes only to copies in memory.
#pragma once

namespace campaign {

// After a fork: gives this process file offsets and written files of its own.
void separateFiles();

}  // namespace campaign
