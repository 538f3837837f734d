// The composite's passes in URP.
#include "Packages/com.unity.render-pipelines.universal/ShaderLibrary/Core.hlsl"
#include "Packages/com.unity.render-pipelines.universal/ShaderLibrary/Lighting.hlsl"
#include "MotePicture.hlsl"

float3 MoteToPipeline(float3 offset)
{
    return MoteOrigin() + offset;
}

float3 MoteEyePlace()
{
    return GetCameraPositionWS();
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
    return float4(PackFloat2To888(saturate(PackNormalOctQuadEncode(hit.surface.normal) * 0.5 + 0.5)), 0.0);
#else
    return float4(hit.surface.normal, 0.0);
#endif
}

float4 MoteForwardFragment(MoteVaryings input, out float depth : SV_Depth) : SV_Target
{
    MoteFragment hit = MoteReadFragment(input);
    depth = hit.depth;

    InputData place = (InputData)0;
    place.positionWS = hit.world;
    place.normalWS = hit.surface.normal;
    place.viewDirectionWS = GetWorldSpaceNormalizeViewDir(hit.world);
    place.normalizedScreenSpaceUV = GetNormalizedScreenSpaceUV(input.position);
#if defined(_MAIN_LIGHT_SHADOWS_SCREEN)
    place.shadowCoord = float4(place.normalizedScreenSpaceUV, 0.0, 1.0);
#else
    place.shadowCoord = TransformWorldToShadowCoord(hit.world);
#endif
    place.shadowMask = 1.0;
    place.vertexLighting = VertexLighting(hit.world, place.normalWS);
    place.bakedGI = SampleSH(place.normalWS);

    SurfaceData matte = (SurfaceData)0;
    matte.albedo = MoteAlbedo(hit.surface);
    matte.occlusion = 1.0;
    matte.alpha = 1.0;

    float3 color = MoteAlbedo(hit.surface);
    if (hit.surface.lit)
        color = UniversalFragmentBlinnPhong(place, matte).rgb;
    return float4(MixFog(color, ComputeFogFactor(hit.clipPosition.z)), hit.surface.coverage);
}
