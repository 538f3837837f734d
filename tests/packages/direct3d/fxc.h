/* FXC, Microsoft's shader compiler, through which Unity puts every shader. */
#pragma once
#include "../../c/support/check.h"

#define COBJMACROS
#include <initguid.h>

#include <d3d11.h>
#include <d3dcompiler.h>

#define HR(call) CHECK(SUCCEEDED(call))

typedef HRESULT(WINAPI *Reflect)(const void *, SIZE_T, REFIID, void **);

static struct {
    pD3DCompile compile;
    Reflect reflect;
    unsigned complaints;
} fxc;

/* Under a name of its own, or Wine would load its own compiler in its place. */
static void fxc_open(void) {
    HMODULE library = LoadLibraryA("microsoft_fxc.dll");
    CHECK(library);
    fxc.compile = (pD3DCompile)(void (*)(void))GetProcAddress(library, "D3DCompile");
    fxc.reflect = (Reflect)(void (*)(void))GetProcAddress(library, "D3DReflect");
    CHECK(fxc.compile && fxc.reflect);
}

/* Includes are looked for beside `path`. Warnings are printed, and counted in `fxc.complaints`. */
static ID3DBlob *fxc_compile(const char *text, size_t size, const char *path, const char *entry) {
    ID3DBlob *code = NULL, *messages = NULL;
    HRESULT result = fxc.compile(text, size, path, NULL, D3D_COMPILE_STANDARD_FILE_INCLUDE, entry, "cs_5_0",
                                 D3DCOMPILE_OPTIMIZATION_LEVEL3, 0, &code, &messages);
    if (messages) {
        printf("FXC, on %s:\n%s\n", path, (const char *)ID3D10Blob_GetBufferPointer(messages));
        ID3D10Blob_Release(messages);
        fxc.complaints++;
    }
    HR(result);
    return code;
}

static ID3D11ShaderReflection *fxc_reflect(ID3DBlob *code) {
    ID3D11ShaderReflection *reflection;
    HR(fxc.reflect(ID3D10Blob_GetBufferPointer(code), ID3D10Blob_GetBufferSize(code),
                   &IID_ID3D11ShaderReflection, (void **)&reflection));
    return reflection;
}
