// Stands in for the composite's quad: writes what MoteShade makes of each pixel of a camera's second picture.
#include "MoteMaterial.hlsl"

RWByteAddressBuffer Results : register(u7);

void MoteShade(inout MoteMaterial material);

[numthreads(1, 1, 1)]
void Run(uint3 id : SV_DispatchThreadID)
{
    MoteSurface surface = MoteRead(MoteUnproject((float2)id.xy + 0.5, MOTE_QUAD_DEPTH, 0u), 0u, 1u);
    MoteMaterial material = MoteStartMaterial(surface, -normalize(surface.offset), 0.0);
    MoteShade(material);
    bool isInside = all((float2)id.xy >= MOTE_RECTANGLE(1u).xy) && all((float2)id.xy < MOTE_RECTANGLE(1u).zw);
    uint at = 80u * (id.y * (uint)MOTE_SIZE.x + id.x);
    Results.Store4(at, asuint(float4(material.position, isInside ? surface.coverage : 0.0)));
    Results.Store4(at + 16u, asuint(float4(MoteOrigin() + surface.earlierOffset, material.alpha)));
    Results.Store4(at + 32u, asuint(float4(material.color, (float)material.shading)));
    Results.Store4(at + 48u, asuint(float4(material.emission, material.smoothness)));
    Results.Store4(at + 64u, asuint(float4(MoteBakedLight(material, 0.0), MoteBakedLight(material, 1.0), 0.0, 0.0)));
}
