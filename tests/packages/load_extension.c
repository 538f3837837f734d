/* Windows can load the Godot extension that lies beside this program, and it has its entry point. */
#include <windows.h>

int main(void) {
    HMODULE extension = LoadLibraryW(L"mote_godot.dll");
    return !(extension && GetProcAddress(extension, "gdext_rust_init") && FreeLibrary(extension));
}
