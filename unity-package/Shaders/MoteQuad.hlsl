// The quad's vertices and each fragment's point, for every pipeline. The includer defines:
//   float3 MoteToPipeline(float3 offset)   from MoteOrigin() to the pipeline's world space
//   float3 MoteEyePlace()                  the eye that is being drawn, in the absolute world
#ifndef MOTE_QUAD_INCLUDED
#define MOTE_QUAD_INCLUDED

// The id of the camera that this draw was submitted for.
float _MoteCamera;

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
    MoteSurface surface;
    float3 world;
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
    precise float3 onQuad = MoteQuadCorner(input.corner.xy, MoteEye(), _MoteCamera);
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
    result.surface = MoteRead(input.onQuad, MoteEye());
    result.world = MoteToPipeline(result.surface.offset);
    result.clipPosition = mul(UNITY_MATRIX_VP, float4(result.world, 1.0));
    // Later passes test this against what earlier ones wrote, so each must round it alike.
    precise float depth = result.clipPosition.z / result.clipPosition.w;
    // OpenGL's clip space runs from -1.
    if (UNITY_NEAR_CLIP_VALUE < 0.0)
        depth = depth * 0.5 + 0.5;
    result.depth = depth;
    clip(result.surface.coverage > 0.0 && result.depth >= 0.0 && result.depth <= 1.0 ? 1.0 : -1.0);
    return result;
}

// For a pass without alpha to coverage. Depth on samples that get no colour would leave a dark fringe.
MoteFragment MoteReadWholeFragment(MoteVaryings input)
{
    MoteFragment result = MoteReadFragment(input);
    clip(result.surface.coverage - 0.999);
    return result;
}

// The point's colour in the project's colour space.
float3 MoteAlbedo(MoteSurface surface)
{
#if defined(UNITY_COLORSPACE_GAMMA)
    return surface.color;
#else
    float3 c = surface.color;
    return lerp(c / 12.92, pow((abs(c) + 0.055) / 1.055, 2.4), step(0.04045, c));
#endif
}

#endif
