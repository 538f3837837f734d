// Writes a camera's picture into the scene. It is in Resources so that every player has it.
// Each pass compiles at once, since the editor's stand-in for a shader would show the bare quad in cyan.
// MaterialSource.cs makes each .moteshader into a copy of it.
Shader "Hidden/Mote/Composite"
{
    Properties
    {
        [HideInInspector] _MoteOpaque ("Opaque", Float) = 1
        [HideInInspector] _MoteSrcBlend ("Source blend", Float) = 1
        [HideInInspector] _MoteDstBlend ("Destination blend", Float) = 0
    }

    SubShader
    {
        PackageRequirements { "com.unity.render-pipelines.high-definition": "14.0.0" }
        Tags { "RenderPipeline" = "HDRenderPipeline" "RenderType" = "Mote" "Queue" = "Geometry+450" "DisableBatching" = "True" }
        Cull Off

        Pass
        {
            Name "DepthForwardOnly"
            Tags { "LightMode" = "DepthForwardOnly" }
            // Takes back what meshes behind asked for: screen-space reflections and decals.
            Stencil
            {
                WriteMask 24
                Ref 0
                Comp Always
                Pass Replace
            }
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma only_renderers d3d11 vulkan metal
            #pragma vertex MoteVertex
            #pragma fragment MoteDepthFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_fragment _ WRITE_MSAA_DEPTH
            #define SHADERPASS SHADERPASS_DEPTH_ONLY
            #include "../../MoteHdrp.hlsl"
            ENDHLSL
        }

        Pass
        {
            Name "ForwardOnly"
            Tags { "LightMode" = "ForwardOnly" }
            Blend [_MoteSrcBlend] [_MoteDstBlend], One [_MoteDstBlend]
            ZWrite [_MoteOpaque]
            // And deferred lighting and subsurface scattering.
            Stencil
            {
                WriteMask 6
                Ref 0
                Comp Always
                Pass Replace
            }
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma only_renderers d3d11 vulkan metal
            #pragma vertex MoteVertex
            #pragma fragment MoteForwardFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_fragment SCREEN_SPACE_SHADOWS_OFF SCREEN_SPACE_SHADOWS_ON
            #pragma multi_compile USE_FPTL_LIGHTLIST USE_CLUSTERED_LIGHTLIST
            #pragma multi_compile_local _ _SURFACE_TYPE_TRANSPARENT
            #define SHADERPASS SHADERPASS_FORWARD
            #include "../../MoteHdrp.hlsl"
            ENDHLSL
        }

        Pass
        {
            Name "MotionVectors"
            Tags { "LightMode" = "MotionVectors" }
            // As the depth pass does, and it marks the pixels that have motion of their own.
            Stencil
            {
                WriteMask 56
                Ref 32
                Comp Always
                Pass Replace
            }
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma only_renderers d3d11 vulkan metal
            #pragma vertex MoteVertex
            #pragma fragment MoteMotionFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_fragment _ WRITE_MSAA_DEPTH
            #if UNITY_VERSION >= 202300
            #pragma multi_compile _ WRITE_DECAL_BUFFER_AND_RENDERING_LAYER
            #else
            #pragma multi_compile _ WRITE_DECAL_BUFFER
            #endif
            #define SHADERPASS SHADERPASS_MOTION_VECTORS
            #include "../../MoteHdrp.hlsl"
            ENDHLSL
        }
    }

    SubShader
    {
        PackageRequirements { "com.unity.render-pipelines.universal": "14.0.0" }
        Tags { "RenderPipeline" = "UniversalPipeline" "RenderType" = "Mote" "Queue" = "Geometry+450" "DisableBatching" = "True" }
        Cull Off

        Pass
        {
            Name "UniversalForwardOnly"
            Tags { "LightMode" = "UniversalForwardOnly" }
            Blend [_MoteSrcBlend] [_MoteDstBlend], One [_MoteDstBlend]
            ZWrite [_MoteOpaque]
            AlphaToMask [_MoteOpaque]
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteVertex
            #pragma fragment MoteForwardFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_fog
            #pragma multi_compile _ _MAIN_LIGHT_SHADOWS _MAIN_LIGHT_SHADOWS_CASCADE _MAIN_LIGHT_SHADOWS_SCREEN
            #pragma multi_compile _ _ADDITIONAL_LIGHTS_VERTEX _ADDITIONAL_LIGHTS
            #pragma multi_compile_fragment _ _ADDITIONAL_LIGHT_SHADOWS
            #pragma multi_compile_fragment _ _SHADOWS_SOFT _SHADOWS_SOFT_LOW _SHADOWS_SOFT_MEDIUM _SHADOWS_SOFT_HIGH
            #pragma multi_compile_fragment _ _SCREEN_SPACE_OCCLUSION
            #pragma multi_compile_fragment _ _LIGHT_COOKIES
            #if UNITY_VERSION >= 60010000
            #pragma multi_compile _ _CLUSTER_LIGHT_LOOP
            #else
            #pragma multi_compile _ _FORWARD_PLUS
            #endif
            #include "../../MoteUrp.hlsl"
            // Only a .moteshader reflects. Without these, Forward+ in Unity 6 would give it no probe.
            #if defined(MOTE_OWN_MATERIAL)
            #pragma multi_compile_fragment _ _REFLECTION_PROBE_BLENDING
            #pragma multi_compile_fragment _ _REFLECTION_PROBE_BOX_PROJECTION
            #if UNITY_VERSION >= 60010000
            #pragma multi_compile_fragment _ _REFLECTION_PROBE_ATLAS
            #endif
            #endif
            ENDHLSL
        }

        Pass
        {
            Name "DepthOnly"
            Tags { "LightMode" = "DepthOnly" }
            ColorMask R
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteVertex
            #pragma fragment MoteDepthFragment
            #pragma multi_compile_instancing
            #include "../../MoteUrp.hlsl"
            ENDHLSL
        }

        Pass
        {
            Name "DepthNormalsOnly"
            Tags { "LightMode" = "DepthNormalsOnly" }
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteVertex
            #pragma fragment MoteNormalsFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_fragment _ _GBUFFER_NORMALS_OCT
            #include "../../MoteUrp.hlsl"
            ENDHLSL
        }

        Pass
        {
            Name "MotionVectors"
            Tags { "LightMode" = "MotionVectors" }
            ColorMask RG
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteVertex
            #pragma fragment MoteMotionFragment
            #pragma multi_compile_instancing
            #include "../../MoteUrp.hlsl"
            ENDHLSL
        }
    }

    SubShader
    {
        Tags { "RenderType" = "Mote" "Queue" = "Geometry+450" "DisableBatching" = "True" }
        Cull Off

        Pass
        {
            Name "ForwardBase"
            Tags { "LightMode" = "ForwardBase" }
            Blend [_MoteSrcBlend] [_MoteDstBlend], One [_MoteDstBlend]
            ZWrite [_MoteOpaque]
            AlphaToMask [_MoteOpaque]
            CGPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteVertex
            #pragma fragment MoteForwardFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_fog
            #pragma multi_compile_fwdbase nolightmap nodirlightmap nodynlightmap novertexlight
            #include "../../MoteBuiltIn.hlsl"
            ENDCG
        }

        Pass
        {
            Name "ForwardAdd"
            Tags { "LightMode" = "ForwardAdd" }
            AlphaToMask [_MoteOpaque]
            Blend [_MoteSrcBlend] One, Zero One
            ZWrite Off
            CGPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteVertex
            #pragma fragment MoteForwardFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_fog
            #pragma multi_compile_fwdadd_fullshadows
            #define MOTE_ADDED_LIGHT
            #include "../../MoteBuiltIn.hlsl"
            ENDCG
        }

        Pass
        {
            Name "ShadowCaster"
            Tags { "LightMode" = "ShadowCaster" }
            CGPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteVertex
            #pragma fragment MoteDepthFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_shadowcaster
            #define MOTE_DEPTH_ONLY
            #include "../../MoteBuiltIn.hlsl"
            ENDCG
        }

        Pass
        {
            Name "MotionVectors"
            Tags { "LightMode" = "MotionVectors" }
            ZWrite Off
            CGPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteVertex
            #pragma fragment MoteMotionFragment
            #pragma multi_compile_instancing
            #define MOTE_MOTION
            #include "../../MoteBuiltIn.hlsl"
            ENDCG
        }
    }
}
