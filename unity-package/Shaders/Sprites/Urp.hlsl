// The sprites' passes in URP.
#include "Packages/com.unity.render-pipelines.universal/ShaderLibrary/Core.hlsl"
#include "Packages/com.unity.render-pipelines.universal/ShaderLibrary/Lighting.hlsl"
#include "Points.hlsl"

#if defined(MOTE_WRITES_NORMALS)
float4 MoteSpriteNormalsFragment(MoteSpriteVaryings input) : SV_Target
{
    MoteBeginFragment(input);
#if defined(_GBUFFER_NORMALS_OCT)
    return float4(PackFloat2To888(saturate(PackNormalOctQuadEncode(input.normal) * 0.5 + 0.5)), 0.0);
#else
    return float4(input.normal, 0.0);
#endif
}
#endif

#if defined(MOTE_LIT)
half3 MoteLightSprite(MoteSpriteVaryings input)
{
    InputData place = (InputData)0;
    place.positionWS = input.world;
    place.normalWS = input.normal;
    place.viewDirectionWS = GetWorldSpaceNormalizeViewDir(input.world);
    place.normalizedScreenSpaceUV = GetNormalizedScreenSpaceUV(input.position);
#if defined(_MAIN_LIGHT_SHADOWS_SCREEN)
    place.shadowCoord = float4(place.normalizedScreenSpaceUV, 0.0, 1.0);
#else
    place.shadowCoord = TransformWorldToShadowCoord(input.world);
#endif
    place.shadowMask = 1.0;
    place.vertexLighting = VertexLighting(input.world, input.normal);
    place.bakedGI = MoteHasBakedLight() ? half3(0.0, 0.0, 0.0) : SampleSH(input.normal);

    SurfaceData matte = (SurfaceData)0;
    matte.albedo = input.color;
    matte.occlusion = 1.0;
    matte.alpha = 1.0;
    half3 color = UniversalFragmentBlinnPhong(place, matte).rgb;
    if (MoteHasBakedLight())
    {
        // The scan's own light takes the place of the sun's.
        Light sun = GetMainLight(place, place.shadowMask, CreateAmbientOcclusionFactor(place, matte));
        half3 sunlight = LightingLambert(sun.color * sun.distanceAttenuation * sun.shadowAttenuation, sun.direction, input.normal);
        color = max(color - input.color * sunlight, 0.0) + input.color * MoteBakedLight(sun.shadowAttenuation);
    }
    return color + input.glow;
}
#endif

half4 MoteSpriteFragment(MoteSpriteVaryings input) : SV_Target
{
    MoteBeginFragment(input);
#if defined(MOTE_LIT)
    half3 color = MoteLightSprite(input);
#else
    half3 color = input.color;
#endif
    return half4(MixFog(color, ComputeFogFactor(input.cornerAndDepth.z)), 1.0);
}
