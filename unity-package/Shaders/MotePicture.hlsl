// Reads a camera's picture, and finds where each of its pixels is. It needs nothing of Unity's.
//
// The composite is a quad in the world, across the picture's own frustum. So it lands on the right
// pixels however the pipeline flips, jitters, scales or crops its target.
#ifndef MOTE_PICTURE_INCLUDED
#define MOTE_PICTURE_INCLUDED

// Unity assigns registers itself. Tests define this, to run the file on Vulkan.
#ifndef MOTE_REGISTER
#define MOTE_REGISTER(slot)
#endif

ByteAddressBuffer _MotePicture MOTE_REGISTER(t2);
// What is left to do for pixels with effects: 254 of the library's MoteTag for each of the camera's pictures.
ByteAddressBuffer _MoteTags MOTE_REGISTER(t1);

// CompositeRows.cs fills it. The first six rows are each eye's projection: its rows for x, y and w.
cbuffer MoteView MOTE_REGISTER(b0)
{
    float4 _MoteView[28];
};

#define MOTE_TO_WORLD(row) _MoteView[6 + row]
#define MOTE_SIZE _MoteView[9].xy
#define MOTE_EYES _MoteView[9].z
#define MOTE_QUAD_DEPTH _MoteView[9].w
#define MOTE_RIGHT_EYE _MoteView[10].xyz
#define MOTE_DRAWN_FOR _MoteView[11].x
// Of each pixel of the camera's target.
#define MOTE_SAMPLES _MoteView[11].y
// The pixels of a picture that may hold a point: the lowest x and y, and one past the highest.
#define MOTE_RECTANGLE(picture) _MoteView[12u + picture]

#define MOTE_UNLIT 0u
#define MOTE_LIT 1u
// The colour holds its light already. The sun only casts shadows, and other lights add to it.
#define MOTE_BAKED 2u

struct MoteSurface
{
    // The share of the pixel that points cover.
    float coverage;
    float opacity;
    uint shading;
    float shadowDarkness;
    // sRGB.
    float3 color;
    // Linear.
    float3 emission;
    // From MoteOrigin(), along the world's axes.
    float3 offset;
    // The same, for where the point was at the camera's last frame.
    float3 earlierOffset;
    float3 normal;
};

float3 MoteOrigin()
{
    return float3(MOTE_TO_WORLD(0).w, MOTE_TO_WORLD(1).w, MOTE_TO_WORLD(2).w);
}

float3 MoteViewToOffset(float3 v)
{
    return float3(dot(MOTE_TO_WORLD(0).xyz, v), dot(MOTE_TO_WORLD(1).xyz, v), dot(MOTE_TO_WORLD(2).xyz, v));
}

// For a pass that draws one eye and does not say which.
uint MoteEyeAt(float3 place)
{
    return distance(place, MOTE_RIGHT_EYE) < distance(place, MoteOrigin()) ? 1u : 0u;
}

// The place in view space that an eye sees at a pixel and a depth, for any projection.
float3 MoteUnproject(float2 pixel, float depth, uint eye)
{
    float2 ndc = (pixel / MOTE_SIZE * 2.0 - 1.0) * float2(1.0, -1.0);
    float4 a = _MoteView[3u * eye] - ndc.x * _MoteView[3u * eye + 2u];
    float4 b = _MoteView[3u * eye + 1u] - ndc.y * _MoteView[3u * eye + 2u];
    float2 rest = float2(a.z * depth - a.w, b.z * depth - b.w);
    return float3(float2(rest.x * b.y - rest.y * a.y, a.x * rest.y - b.x * rest.x) / (a.x * b.y - a.y * b.x), -depth);
}

// A corner of the quad, from 0 to 1 each way, in view space. It has no area if the picture is another camera's.
float3 MoteQuadCorner(float2 corner, uint eye, float camera, uint picture)
{
    float2 share = camera == MOTE_DRAWN_FOR ? corner : float2(0.0, 0.0);
    return MoteUnproject(lerp(MOTE_RECTANGLE(picture).xy, MOTE_RECTANGLE(picture).zw, share), MOTE_QUAD_DEPTH, eye);
}

// With no shifts, since Unity's translator for Vulkan gets several shifts and masks of one word wrong.
float4 MoteBytes(uint word)
{
    return float4(word & uint4(0xffu, 0xff00u, 0xff0000u, 0xff000000u)) / (255.0 * float4(1.0, 256.0, 65536.0, 16777216.0));
}

// Rounds to whole samples, so that no GPU dithers. A single one is drawn below a half, or a lone point would not show.
float MoteRoundCoverage(float coverage)
{
    return floor(coverage * MOTE_SAMPLES + (MOTE_SAMPLES > 1.0 ? 0.5 : 0.6)) / MOTE_SAMPLES;
}

void MoteApplyTag(uint address, float3 inView, inout MoteSurface surface)
{
    float4 look = asfloat(_MoteTags.Load4(address));
    surface.emission = look.rgb;
    surface.opacity = look.a;
    surface.shading = _MoteTags.Load(address + 16u);
    surface.shadowDarkness = asfloat(_MoteTags.Load(address + 20u));
    float4 place = float4(inView, 1.0);
    surface.earlierOffset = MoteViewToOffset(float3(
        dot(asfloat(_MoteTags.Load4(address + 32u)), place),
        dot(asfloat(_MoteTags.Load4(address + 48u)), place),
        dot(asfloat(_MoteTags.Load4(address + 64u)), place)));
}

// What the picture shows at a place on the quad.
MoteSurface MoteRead(float3 onQuad, uint eye, uint picture)
{
    float4 place = float4(onQuad, 1.0);
    float2 ndc = float2(dot(_MoteView[3u * eye], place), dot(_MoteView[3u * eye + 1u], place)) / dot(_MoteView[3u * eye + 2u], place);
    float2 pixel = (ndc * float2(0.5, -0.5) + 0.5) * MOTE_SIZE;
    uint2 cell = (uint2)clamp(pixel, MOTE_RECTANGLE(picture).xy, MOTE_RECTANGLE(picture).zw - 0.5);
    uint eyes = (uint)MOTE_EYES;
    uint3 words = _MotePicture.Load3(12u * ((cell.y * eyes + min(eye, eyes - 1u)) * (uint)MOTE_SIZE.x + cell.x));

    float3 inView = MoteUnproject(pixel, asfloat(words.y), eye);
    // 0 is plain and unlit, and 255 plain and lit.
    uint tag = words.z >> 24u;

    MoteSurface surface;
    surface.coverage = MoteBytes(words.x).a;
    surface.opacity = 1.0;
    surface.shading = tag == 255u ? MOTE_LIT : MOTE_UNLIT;
    surface.shadowDarkness = 0.0;
    surface.emission = float3(0.0, 0.0, 0.0);
    surface.color = MoteBytes(words.x).rgb;
    surface.offset = MoteViewToOffset(inView);
    surface.earlierOffset = surface.offset;
    // A frame in which nothing is lit has no normals.
    surface.normal = normalize(MoteViewToOffset(words.z != 0u ? MoteBytes(words.z).xyz * 2.0 - 1.0 : float3(0.0, 0.0, 1.0)));
    if (tag != 0u && tag != 255u)
        MoteApplyTag(80u * (254u * picture + tag - 1u), inView, surface);
    return surface;
}

#endif
