// Stands in for a vertex stage: makes each vertex of one draw, and writes its place in the world
// and its sRGB colour.
cbuffer Draw : register(b0)
{
    float4 mote_node[7];
    float4 mote_cloud[28];
    float4 mote_effects[11];
    column_major float4x4 _MoteNodeToWorld;
    column_major float4x4 View;
    column_major float4x4 ViewToWorld;
    column_major float4x4 Projection;
    float _MoteViewHeight;
};
ByteAddressBuffer Sheet : register(t1);
ByteAddressBuffer Palette : register(t2);
RWByteAddressBuffer Results : register(u7);

float4 mote_point_texel(int2 at)
{
    return asfloat(Sheet.Load4(16 * (at.y * 512 + at.x)));
}

float3 mote_palette_texel(int index)
{
    return asfloat(Palette.Load3(16 * index));
}

#define MOTE_HAS_OWN_INPUTS
#include "Sprites/Sprite.hlsl"

[numthreads(64, 1, 1)]
void Run(uint3 id : SV_DispatchThreadID)
{
    MoteSprite sprite = MoteMakeSprite(id.x, MoteNodeOrigin(), View, Projection);
    float3 normal = mul(ViewToWorld, float4(sprite.normal, 0.0)).xyz;
    Results.Store3(24u * id.x, asuint(mul(ViewToWorld, float4(sprite.position, 1.0)).xyz));
    Results.Store3(24u * id.x + 12u, asuint(mote_to_srgb(mote_sprite_color(sprite, normal) + mote_sprite_glow(sprite))));
}
