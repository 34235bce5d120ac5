// Loads the MEX file of an absolute path, with the DLLs that lie beside it.

#include <windows.h>

int main(int argc, char **argv) {
    HMODULE mex = argc == 2 ? LoadLibraryExA(argv[1], NULL, LOAD_WITH_ALTERED_SEARCH_PATH) : NULL;
    return !(mex && GetProcAddress(mex, "mexFunction") && GetModuleHandleA("afx.dll"));
}
