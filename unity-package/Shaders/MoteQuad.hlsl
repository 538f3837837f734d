// The quad's vertices and each fragment's point, for every pipeline. The includer defines:
//   float3 MoteToPipeline(float3 offset)   from MoteOrigin() to the pipeline's world space
//   float3 MoteEyePlace()                  the eye that is being drawn, in the absolute world
//   float3 MoteToEye(float3 world)         the direction to that eye, from the pipeline's world space
#ifndef MOTE_QUAD_INCLUDED
#define MOTE_QUAD_INCLUDED

// The id of the camera that this draw was submitted for.
float _MoteCamera;
// Which of that camera's pictures it shows.
float _MotePictureIndex;
// 0 if it is blended over the scene.
float _MoteOpaque;

#if defined(MOTE_OWN_MATERIAL)
void MoteShade(inout MoteMaterial material);
#endif

struct MoteAttributes
{
    float3 corner : POSITION;
    UNITY_VERTEX_INPUT_INSTANCE_ID
};

struct MoteVaryings
{
    float4 position : SV_POSITION;
    float3 onQuad : TEXCOORD0;
    UNITY_VERTEX_OUTPUT_STEREO
};

struct MoteFragment
{
    MoteMaterial material;
    // If it is opaque, the share of the target's samples to draw: 0 or 1 without MSAA.
    float alpha;
    // In the pipeline's world space, now and at the camera's last frame.
    float3 world;
    float3 earlierWorld;
    float4 clipPosition;
    float depth;
};

uint MoteEye()
{
#if defined(USING_STEREO_MATRICES)
    return unity_StereoEyeIndex;
#else
    return MoteEyeAt(MoteEyePlace());
#endif
}

MoteVaryings MoteVertex(MoteAttributes input)
{
    MoteVaryings output = (MoteVaryings)0;
    UNITY_SETUP_INSTANCE_ID(input);
    UNITY_INITIALIZE_VERTEX_OUTPUT_STEREO(output);
    precise float3 onQuad = MoteQuadCorner(input.corner.xy, MoteEye(), _MoteCamera, (uint)_MotePictureIndex);
    precise float4 position = mul(UNITY_MATRIX_VP, float4(MoteToPipeline(MoteViewToOffset(onQuad)), 1.0));
    output.onQuad = onQuad;
    output.position = position;
    // Never clipped, even by an oblique near plane. Fragments write their own depth.
    output.position.z = 0.5 * output.position.w;
    return output;
}

// Discards a fragment that has no point.
MoteFragment MoteReadFragment(MoteVaryings input)
{
    UNITY_SETUP_STEREO_EYE_INDEX_POST_VERTEX(input);
    MoteFragment result;
    MoteSurface surface = MoteRead(input.onQuad, MoteEye(), (uint)_MotePictureIndex);
    result.world = MoteToPipeline(surface.offset);
    result.earlierWorld = MoteToPipeline(surface.earlierOffset);
    result.clipPosition = mul(UNITY_MATRIX_VP, float4(result.world, 1.0));
    // Later passes test this against what earlier ones wrote, so each must round it alike.
    precise float depth = result.clipPosition.z / result.clipPosition.w;
    // OpenGL's clip space runs from -1.
    if (UNITY_NEAR_CLIP_VALUE < 0.0)
        depth = depth * 0.5 + 0.5;
    result.depth = depth;
    float coverage = _MoteOpaque > 0.0 ? MoteRoundCoverage(surface.coverage) : surface.coverage;
    clip(coverage > 0.0 && result.depth >= 0.0 && result.depth <= 1.0 ? 1.0 : -1.0);

    result.material = MoteStartMaterial(surface, MoteToEye(result.world), _Time.y);
#if defined(MOTE_OWN_MATERIAL)
    MoteShade(result.material);
    result.material.normal = normalize(result.material.normal);
#endif
    result.alpha = _MoteOpaque > 0.0 ? coverage : coverage * saturate(result.material.alpha);
    return result;
}

// For a pass without alpha to coverage. Depth on samples that get no colour would leave a dark fringe.
MoteFragment MoteReadWholeFragment(MoteVaryings input)
{
    MoteFragment result = MoteReadFragment(input);
    clip(result.alpha - 0.999);
    return result;
}

// How far a point has come across the screen, from its places in clip space without jitter.
float2 MoteMotion(float4 now, float4 earlier)
{
    float2 motion = 0.5 * (now.xy / now.w - earlier.xy / earlier.w);
#if UNITY_UV_STARTS_AT_TOP
    motion.y = -motion.y;
#endif
    return motion;
}

#endif
