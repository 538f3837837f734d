// The sprites' passes in the Built-in pipeline.
#include "UnityCG.cginc"
#include "UnityLightingCommon.cginc"
#include "AutoLight.cginc"
#include "Points.hlsl"

// Unity's macros for shadows and fog expect these of a vertex. Here each fragment is its own.
struct MoteSpriteCorner
{
    float4 vertex;
};

struct MoteSpriteLighting
{
    float4 pos : SV_POSITION;
    UNITY_SHADOW_COORDS(0)
    UNITY_FOG_COORDS(1)
};

#if defined(MOTE_LIT)
half3 MoteLightSprite(MoteSpriteVaryings input)
{
    MoteSpriteCorner v;
    v.vertex = mul(unity_WorldToObject, float4(input.world, 1.0));
    MoteSpriteLighting lighting = (MoteSpriteLighting)0;
    lighting.pos = UnityWorldToClipPos(input.world);
    UNITY_TRANSFER_SHADOW(lighting, float2(0.0, 0.0))
    UNITY_LIGHT_ATTENUATION(attenuation, lighting, input.world)
    half3 direct = _LightColor0.rgb * attenuation * saturate(dot(input.normal, normalize(UnityWorldSpaceLightDir(input.world))));
#if defined(MOTE_ADDED_LIGHT)
    bool isSecondSun = MoteHasBakedLight() && _WorldSpaceLightPos0.w == 0.0;
    return isSecondSun ? half3(0.0, 0.0, 0.0) : input.color * direct;
#else
    half3 light = direct + max(ShadeSH9(half4(input.normal, 1.0)), 0.0);
    return input.color * (MoteHasBakedLight() ? (half3)MoteBakedLight(attenuation) : light) + input.glow;
#endif
}
#endif

half4 MoteSpriteFragment(MoteSpriteVaryings input) : SV_Target
{
    MoteBeginFragment(input);
#if defined(MOTE_LIT)
    half4 color = half4(MoteLightSprite(input), 1.0);
#else
    half4 color = half4(input.color, 1.0);
#endif
    MoteSpriteLighting fog = (MoteSpriteLighting)0;
    UNITY_TRANSFER_FOG(fog, input.cornerAndDepth);
#if defined(MOTE_ADDED_LIGHT)
    UNITY_APPLY_FOG_COLOR(fog.fogCoord, color, half4(0.0, 0.0, 0.0, 0.0));
#else
    UNITY_APPLY_FOG_COLOR(fog.fogCoord, color, unity_FogColor);
#endif
    return color;
}
