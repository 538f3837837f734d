// What the sprites' passes share. The pipeline's own library is included first.
// MOTE_LIT and MOTE_DISCARDS are the material's keywords.
#include "Sprite.hlsl"

struct MoteSpriteAttributes
{
    uint vertex : SV_VertexID;
    UNITY_VERTEX_INPUT_INSTANCE_ID
};

// A tiled GPU stores each of these for every vertex, so an unlit sprite has few.
struct MoteSpriteVaryings
{
    float4 position : SV_POSITION;
    nointerpolation half3 color : TEXCOORD0;
    // The corner, and the depth in clip space for fog.
    float3 cornerAndDepth : TEXCOORD1;
#if defined(MOTE_LIT) || defined(MOTE_WRITES_NORMALS)
    nointerpolation half3 normal : TEXCOORD2;
#endif
#if defined(MOTE_LIT)
    nointerpolation half3 glow : TEXCOORD3;
    float3 world : TEXCOORD4;
#endif
    UNITY_VERTEX_OUTPUT_STEREO
};

half3 MoteInColorSpace(float3 color)
{
#if defined(UNITY_COLORSPACE_GAMMA)
    return (half3)mote_to_srgb(color);
#else
    return (half3)color;
#endif
}

MoteSpriteVaryings MoteSpriteVertex(MoteSpriteAttributes input)
{
    MoteSpriteVaryings output = (MoteSpriteVaryings)0;
    UNITY_SETUP_INSTANCE_ID(input);
    UNITY_INITIALIZE_VERTEX_OUTPUT_STEREO(output);
    MoteSprite sprite = MoteMakeSprite(input.vertex, MoteNodeOrigin(), UNITY_MATRIX_V, UNITY_MATRIX_P);
    // Passes compare their depths, so each must round alike.
    precise float4 position = mul(UNITY_MATRIX_P, float4(sprite.position, 1.0));
    output.position = position;
    output.cornerAndDepth = float3(sprite.corner, position.z);
    float3 normal = mul(UNITY_MATRIX_I_V, float4(sprite.normal, 0.0)).xyz;
    float3 color = mote_sprite_color(sprite, normal);
#if defined(MOTE_LIT) || defined(MOTE_WRITES_NORMALS)
    output.normal = (half3)normal;
#endif
#if defined(MOTE_LIT)
    output.color = MoteInColorSpace(color);
    output.glow = MoteInColorSpace(mote_sprite_glow(sprite));
    output.world = mul(UNITY_MATRIX_I_V, float4(sprite.position, 1.0)).xyz;
#else
    output.color = MoteInColorSpace(color + mote_sprite_glow(sprite));
#endif
    return output;
}

void MoteBeginFragment(MoteSpriteVaryings input)
{
    UNITY_SETUP_STEREO_EYE_INDEX_POST_VERTEX(input);
#if defined(MOTE_DISCARDS)
    clip(mote_keeps_fragment(input.cornerAndDepth.xy, input.position.xy) ? 1.0 : -1.0);
#endif
}

bool MoteHasBakedLight()
{
    return MOTE_DISSOLVE.w >= 0.0;
}

// What the sun's shadow leaves of a scan's own light.
half MoteBakedLight(half sunlit)
{
    return (half)(1.0 - MOTE_DISSOLVE.w * (1.0 - sunlit));
}

float4 MoteSpriteDepthFragment(MoteSpriteVaryings input) : SV_Target
{
    MoteBeginFragment(input);
    return input.position.z;
}
