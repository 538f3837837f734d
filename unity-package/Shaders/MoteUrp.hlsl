// The composite's passes in URP.
#include "Packages/com.unity.render-pipelines.universal/ShaderLibrary/Core.hlsl"
#include "Packages/com.unity.render-pipelines.universal/ShaderLibrary/Lighting.hlsl"
#include "MoteMaterial.hlsl"

float3 MoteToPipeline(float3 offset)
{
    return MoteOrigin() + offset;
}

float3 MoteEyePlace()
{
    return GetCameraPositionWS();
}

float3 MoteToEye(float3 world)
{
    return GetWorldSpaceNormalizeViewDir(world);
}

#include "MoteQuad.hlsl"

float4 MoteDepthFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target
{
    depth = MoteReadWholeFragment(input).depth;
    return depth;
}

float4 MoteNormalsFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target
{
    MoteFragment hit = MoteReadWholeFragment(input);
    depth = hit.depth;
#if defined(_GBUFFER_NORMALS_OCT)
    return float4(PackFloat2To888(saturate(PackNormalOctQuadEncode(hit.material.normal) * 0.5 + 0.5)), 0.0);
#else
    return float4(hit.material.normal, 0.0);
#endif
}

float4 MoteMotionFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target
{
    MoteFragment hit = MoteReadWholeFragment(input);
    depth = hit.depth;
    return float4(MoteMotion(mul(_NonJitteredViewProjMatrix, float4(hit.world, 1.0)), mul(_PrevViewProjMatrix, float4(hit.earlierWorld, 1.0))), 0.0, 0.0);
}

// The scan's own light stands in for the ambient light and the sun's. URP's loop over lights needs the name inputData.
float3 MoteLightBaked(MoteMaterial material, InputData inputData, SurfaceData surface)
{
    float own = MoteBakedLight(material, GetMainLight(inputData.shadowCoord, inputData.positionWS, inputData.shadowMask).shadowAttenuation);
#if defined(MOTE_OWN_MATERIAL)
    BRDFData brdf;
    InitializeBRDFData(surface, brdf);
    float3 color = GlobalIllumination(
        brdf, brdf, 0.0, own.xxx, 1.0, inputData.positionWS, material.normal, material.toEye, inputData.normalizedScreenSpaceUV);
#else
    float3 color = material.color * own;
#endif
#if defined(_ADDITIONAL_LIGHTS)
    uint lightCount = GetAdditionalLightsCount();
    LIGHT_LOOP_BEGIN(lightCount)
        Light light = GetAdditionalLight(lightIndex, inputData.positionWS, inputData.shadowMask);
#if defined(MOTE_OWN_MATERIAL)
        color += LightingPhysicallyBased(brdf, light, material.normal, material.toEye);
#else
        color += material.color * LightingLambert(light.color * light.distanceAttenuation * light.shadowAttenuation, light.direction, material.normal);
#endif
    LIGHT_LOOP_END
#endif
    return color + material.color * inputData.vertexLighting;
}

float3 MoteLight(InputData place, SurfaceData surface)
{
#if defined(MOTE_OWN_MATERIAL)
    return UniversalFragmentPBR(place, surface).rgb;
#else
    return UniversalFragmentBlinnPhong(place, surface).rgb;
#endif
}

float4 MoteForwardFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target
{
    MoteFragment hit = MoteReadFragment(input);
    depth = hit.depth;

    InputData place = (InputData)0;
    place.positionWS = hit.world;
    place.normalWS = hit.material.normal;
    place.viewDirectionWS = hit.material.toEye;
    place.normalizedScreenSpaceUV = GetNormalizedScreenSpaceUV(input.position);
#if defined(_MAIN_LIGHT_SHADOWS_SCREEN)
    place.shadowCoord = float4(place.normalizedScreenSpaceUV, 0.0, 1.0);
#else
    place.shadowCoord = TransformWorldToShadowCoord(hit.world);
#endif
    place.shadowMask = 1.0;
    place.vertexLighting = VertexLighting(hit.world, place.normalWS);
    place.bakedGI = SampleSH(place.normalWS);

    SurfaceData surface = (SurfaceData)0;
    surface.albedo = hit.material.color;
    surface.smoothness = hit.material.smoothness;
    surface.metallic = hit.material.metallic;
    surface.occlusion = 1.0;
    surface.alpha = 1.0;

    float3 color = hit.material.color;
    if (hit.material.shading == MOTE_LIT)
        color = MoteLight(place, surface);
    else if (hit.material.shading == MOTE_BAKED)
        color = MoteLightBaked(hit.material, place, surface);
    return float4(MixFog(color + hit.material.emission, ComputeFogFactor(hit.clipPosition.z)), hit.alpha);
}
