// What a pixel of a cloud is made of, before it is lit. It needs nothing of Unity's.
#ifndef MOTE_MATERIAL_INCLUDED
#define MOTE_MATERIAL_INCLUDED

#include "MotePicture.hlsl"

// A .moteshader's MoteShade gets this, and may change all but the first three. Colours are in the project's colour space.
struct MoteMaterial
{
    // In the world, in every pipeline.
    float3 position;
    float3 toEye;
    float time;

    float3 color;
    float3 normal;
    float3 emission;
    float smoothness;
    float metallic;
    // Only a transparent material, or a cloud with an opacity below 1, reads it.
    float alpha;
    // MOTE_UNLIT, MOTE_LIT or MOTE_BAKED.
    uint shading;
    float shadowDarkness;
};

MoteMaterial MoteStartMaterial(MoteSurface surface, float3 toEye, float time)
{
    MoteMaterial material;
    material.position = MoteOrigin() + surface.offset;
    material.toEye = toEye;
    material.time = time;
    float3 c = surface.color;
#if defined(UNITY_COLORSPACE_GAMMA)
    material.color = c;
    material.emission = pow(abs(surface.emission), 1.0 / 2.2);
#else
    material.color = lerp(c / 12.92, pow((abs(c) + 0.055) / 1.055, 2.4), step(0.04045, c));
    material.emission = surface.emission;
#endif
    material.normal = surface.normal;
    material.smoothness = 0.0;
    material.metallic = 0.0;
    material.alpha = surface.opacity;
    material.shading = surface.shading;
    material.shadowDarkness = surface.shadowDarkness;
    return material;
}

// The share of its own light that a baked scan keeps, where `sun` is 0 in full shadow and 1 outside any.
float MoteBakedLight(MoteMaterial material, float sun)
{
    return 1.0 - material.shadowDarkness * (1.0 - sun);
}

#endif
