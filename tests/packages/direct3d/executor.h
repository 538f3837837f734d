/* Runs plans on Direct3D 11. Wine forgives much that Windows does not, so those rules are checked here. */
#pragma once
#include "fxc.h"

enum { BINDINGS = 9, CALL_BINDING = 8, MOST_BUFFERS = 256, MOST_KERNELS = 64 };

/* Whose way of making and binding buffers to follow. */
typedef enum {
    /* As `ComputeExecutor.cs`: by name, with structured buffers where there are atomics. */
    HOST_UNITY,
    /* As the manual of the C ABI says: by register, with raw buffers. */
    HOST_OF_THE_ABI,
} Host;

typedef enum { KIND_CONSTANT, KIND_RAW, KIND_STRUCTURED } Kind;

typedef struct {
    ID3D11Buffer *buffer;
    ID3D11ShaderResourceView *read_view;
    ID3D11UnorderedAccessView *write_view;
    Kind kind;
    uint32_t bytes;
} Buffer;

typedef struct {
    ID3D11ComputeShader *shader;
    /* By binding. One that the kernel does not use has a `BindCount` of 0. */
    D3D11_SHADER_INPUT_BIND_DESC inputs[BINDINGS];
    unsigned dispatches;
} Kernel;

static const char *const BINDING_NAMES[BINDINGS] = {
    "MoteFrame", "MoteTable", "MotePoints", "MoteMasks", "MoteKeys", "MoteSums", "MoteSurface", "MotePicture", "MoteCall"};

static struct {
    Host host;
    ID3D11Device *device;
    ID3D11DeviceContext *context;
    Kernel kernels[MOST_KERNELS];
    Buffer buffers[MOST_BUFFERS], call;
} d3d;

static void free_buffer(Buffer *buffer) {
    if (buffer->read_view) ID3D11ShaderResourceView_Release(buffer->read_view);
    if (buffer->write_view) ID3D11UnorderedAccessView_Release(buffer->write_view);
    if (buffer->buffer) ID3D11Buffer_Release(buffer->buffer);
    *buffer = (Buffer){0};
}

static void make_views(Buffer *made) {
    int is_raw = made->kind == KIND_RAW;
    DXGI_FORMAT format = is_raw ? DXGI_FORMAT_R32_TYPELESS : DXGI_FORMAT_UNKNOWN;
    D3D11_SHADER_RESOURCE_VIEW_DESC read = {
        .Format = format,
        .ViewDimension = D3D11_SRV_DIMENSION_BUFFEREX,
        .BufferEx = {0, made->bytes / 4, is_raw ? D3D11_BUFFEREX_SRV_FLAG_RAW : 0}};
    D3D11_UNORDERED_ACCESS_VIEW_DESC write = {
        .Format = format,
        .ViewDimension = D3D11_UAV_DIMENSION_BUFFER,
        .Buffer = {0, made->bytes / 4, is_raw ? D3D11_BUFFER_UAV_FLAG_RAW : 0}};
    ID3D11Resource *resource = (ID3D11Resource *)made->buffer;
    HR(ID3D11Device_CreateShaderResourceView(d3d.device, resource, &read, &made->read_view));
    HR(ID3D11Device_CreateUnorderedAccessView(d3d.device, resource, &write, &made->write_view));
}

/* It starts full of rubbish, since Unity promises no zeros. */
static Buffer make_buffer(Kind kind, uint32_t bytes) {
    Buffer made = {.kind = kind, .bytes = bytes};
    D3D11_BUFFER_DESC description = {.ByteWidth = bytes, .Usage = D3D11_USAGE_DEFAULT};
    description.BindFlags = D3D11_BIND_SHADER_RESOURCE | D3D11_BIND_UNORDERED_ACCESS;
    if (kind == KIND_CONSTANT) description.BindFlags = D3D11_BIND_CONSTANT_BUFFER;
    if (kind == KIND_RAW) description.MiscFlags = D3D11_RESOURCE_MISC_BUFFER_ALLOW_RAW_VIEWS;
    if (kind == KIND_STRUCTURED) {
        description.MiscFlags = D3D11_RESOURCE_MISC_BUFFER_STRUCTURED;
        description.StructureByteStride = 4;
    }
    CHECK(bytes > 0 && bytes % (kind == KIND_CONSTANT ? 16 : 4) == 0);
    void *rubbish = memset(malloc(bytes), 0x5a, bytes);
    HR(ID3D11Device_CreateBuffer(d3d.device, &description, &(D3D11_SUBRESOURCE_DATA){.pSysMem = rubbish}, &made.buffer));
    free(rubbish);
    if (kind != KIND_CONSTANT) make_views(&made);
    return made;
}

static void d3d_open(Host host) {
    D3D_FEATURE_LEVEL level = D3D_FEATURE_LEVEL_11_0;
    d3d.host = host;
    HR(D3D11CreateDevice(NULL, D3D_DRIVER_TYPE_HARDWARE, NULL, 0, &level, 1, D3D11_SDK_VERSION, &d3d.device, NULL,
                         &d3d.context));
    d3d.call = make_buffer(KIND_CONSTANT, 16);
}

static void d3d_load_kernel(uint32_t index, ID3DBlob *code) {
    CHECK(index < MOST_KERNELS);
    Kernel *kernel = &d3d.kernels[index];
    HR(ID3D11Device_CreateComputeShader(d3d.device, ID3D10Blob_GetBufferPointer(code), ID3D10Blob_GetBufferSize(code),
                                        NULL, &kernel->shader));
    ID3D11ShaderReflection *reflection = fxc_reflect(code);
    D3D11_SHADER_DESC shader;
    HR(reflection->lpVtbl->GetDesc(reflection, &shader));
    for (UINT i = 0; i < shader.BoundResources; i++) {
        D3D11_SHADER_INPUT_BIND_DESC input;
        HR(reflection->lpVtbl->GetResourceBindingDesc(reflection, i, &input));
        UINT binding = input.BindPoint;
        if (d3d.host == HOST_UNITY)
            for (binding = 0; binding < BINDINGS && strcmp(BINDING_NAMES[binding], input.Name);) binding++;
        CHECK(binding < BINDINGS);
        kernel->inputs[binding] = input;
    }
    reflection->lpVtbl->Release(reflection);
}

static Kind kind_of(uint32_t buffer) {
    if (buffer == MOTE_BUFFER_UNIFORM) return KIND_CONSTANT;
    int takes_atomics = buffer >= MOTE_BUFFER_DEPOSITS && buffer < MOTE_BUFFER_PICTURE;
    return d3d.host == HOST_UNITY && takes_atomics ? KIND_STRUCTURED : KIND_RAW;
}

static void d3d_create(uint32_t buffer, uint64_t bytes) {
    CHECK(buffer < MOST_BUFFERS && bytes <= UINT32_MAX);
    free_buffer(&d3d.buffers[buffer]);
    d3d.buffers[buffer] = make_buffer(kind_of(buffer), (uint32_t)bytes);
}

static void upload(const Buffer *to, uint32_t first_word, const uint32_t *words, uint32_t count) {
    D3D11_BOX box = {.left = 4 * first_word, .right = 4 * (first_word + count), .bottom = 1, .back = 1};
    CHECK(box.right <= to->bytes);
    /* Direct3D 11.0 cannot write a part of a constant buffer. */
    CHECK(to->kind != KIND_CONSTANT || 4 * count == to->bytes);
    const D3D11_BOX *part = to->kind == KIND_CONSTANT ? NULL : &box;
    ID3D11DeviceContext_UpdateSubresource(d3d.context, (ID3D11Resource *)to->buffer, 0, part, words, 0, 0);
}

static void bind_input(const D3D11_SHADER_INPUT_BIND_DESC *input, const Buffer *buffer) {
    CHECK(buffer->buffer);
    if (input->Type == D3D_SIT_CBUFFER) {
        CHECK(buffer->kind == KIND_CONSTANT);
        ID3D11DeviceContext_CSSetConstantBuffers(d3d.context, input->BindPoint, 1, &buffer->buffer);
    } else if (input->Type == D3D_SIT_BYTEADDRESS) {
        CHECK(buffer->kind == KIND_RAW);
        ID3D11DeviceContext_CSSetShaderResources(d3d.context, input->BindPoint, 1, &buffer->read_view);
    } else {
        CHECK(input->Type == (buffer->kind == KIND_RAW ? D3D_SIT_UAV_RWBYTEADDRESS : D3D_SIT_UAV_RWSTRUCTURED));
        CHECK(input->BindPoint < D3D11_PS_CS_UAV_REGISTER_COUNT);
        ID3D11DeviceContext_CSSetUnorderedAccessViews(d3d.context, input->BindPoint, 1, &buffer->write_view, NULL);
    }
}

static void dispatch(const MoteCommand *command) {
    Kernel *kernel = &d3d.kernels[command->kernel];
    ID3D11DeviceContext_ClearState(d3d.context);
    upload(&d3d.call, 0, command->constants, 4);
    for (int i = 0; i < BINDINGS; i++)
        if (kernel->inputs[i].BindCount)
            bind_input(&kernel->inputs[i], i == CALL_BINDING ? &d3d.call : &d3d.buffers[command->bindings[i]]);
    for (int axis = 0; axis < 3; axis++)
        CHECK(command->groups[axis] <= D3D11_CS_DISPATCH_MAX_THREAD_GROUPS_PER_DIMENSION);
    ID3D11DeviceContext_CSSetShader(d3d.context, kernel->shader, NULL, 0);
    ID3D11DeviceContext_Dispatch(d3d.context, command->groups[0], command->groups[1], command->groups[2]);
    kernel->dispatches++;
}

static void d3d_run(const MotePlan *plan) {
    for (const MoteCommand *step = plan->commands; step < plan->commands + plan->command_count; step++) {
        if (step->kind == MOTE_COMMAND_KIND_CREATE) d3d_create(step->buffer, step->bytes);
        if (step->kind == MOTE_COMMAND_KIND_DESTROY) free_buffer(&d3d.buffers[step->buffer]);
        if (step->kind == MOTE_COMMAND_KIND_UPLOAD)
            upload(&d3d.buffers[step->buffer], step->buffer_word, plan->data + step->data_word, step->word_count);
        if (step->kind == MOTE_COMMAND_KIND_DISPATCH) dispatch(step);
    }
}

/* Waits for the GPU, and copies out the first `bytes` of a buffer. */
static void d3d_read(uint32_t buffer, void *to, uint32_t bytes) {
    D3D11_BUFFER_DESC description = {.ByteWidth = bytes, .Usage = D3D11_USAGE_STAGING, .CPUAccessFlags = D3D11_CPU_ACCESS_READ};
    ID3D11Buffer *staging;
    HR(ID3D11Device_CreateBuffer(d3d.device, &description, NULL, &staging));
    ID3D11Resource *copy = (ID3D11Resource *)staging, *source = (ID3D11Resource *)d3d.buffers[buffer].buffer;
    D3D11_BOX box = {.right = bytes, .bottom = 1, .back = 1};
    ID3D11DeviceContext_CopySubresourceRegion(d3d.context, copy, 0, 0, 0, 0, source, 0, &box);
    D3D11_MAPPED_SUBRESOURCE mapped;
    HR(ID3D11DeviceContext_Map(d3d.context, copy, 0, D3D11_MAP_READ, 0, &mapped));
    memcpy(to, mapped.pData, bytes);
    ID3D11DeviceContext_Unmap(d3d.context, copy, 0);
    ID3D11Buffer_Release(staging);
}
