// Points as quads in the pipeline's own passes. It is in Resources so that every player has it.
Shader "Hidden/Mote/Sprites"
{
    SubShader
    {
        PackageRequirements { "com.unity.render-pipelines.universal": "14.0.0" }
        Tags { "RenderPipeline" = "UniversalPipeline" "RenderType" = "Mote" "Queue" = "Geometry" }
        Cull Off

        Pass
        {
            Name "UniversalForwardOnly"
            Tags { "LightMode" = "UniversalForwardOnly" }
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteSpriteVertex
            #pragma fragment MoteSpriteFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_local_fragment _ MOTE_DISCARDS
            #pragma multi_compile_local _ MOTE_LIT
            #pragma multi_compile_fog
            #pragma multi_compile _ _MAIN_LIGHT_SHADOWS _MAIN_LIGHT_SHADOWS_CASCADE _MAIN_LIGHT_SHADOWS_SCREEN
            #pragma multi_compile _ _ADDITIONAL_LIGHTS_VERTEX _ADDITIONAL_LIGHTS
            #pragma multi_compile_fragment _ _ADDITIONAL_LIGHT_SHADOWS
            // On a standalone headset, URP sets one of the last three in place of the first.
            #pragma multi_compile_fragment _ _SHADOWS_SOFT _SHADOWS_SOFT_LOW _SHADOWS_SOFT_MEDIUM _SHADOWS_SOFT_HIGH
            #if UNITY_VERSION >= 60010000
            #pragma multi_compile _ _CLUSTER_LIGHT_LOOP
            #else
            #pragma multi_compile _ _FORWARD_PLUS
            #endif
            #include "../../Sprites/Urp.hlsl"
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
            #pragma vertex MoteSpriteVertex
            #pragma fragment MoteSpriteDepthFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_local_fragment _ MOTE_DISCARDS
            #include "../../Sprites/Urp.hlsl"
            ENDHLSL
        }

        Pass
        {
            Name "DepthNormalsOnly"
            Tags { "LightMode" = "DepthNormalsOnly" }
            HLSLPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteSpriteVertex
            #pragma fragment MoteSpriteNormalsFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_local_fragment _ MOTE_DISCARDS
            #pragma multi_compile_fragment _ _GBUFFER_NORMALS_OCT
            #define MOTE_WRITES_NORMALS
            #include "../../Sprites/Urp.hlsl"
            ENDHLSL
        }
    }

    SubShader
    {
        Tags { "RenderType" = "Mote" "Queue" = "Geometry" }
        Cull Off

        Pass
        {
            Name "ForwardBase"
            Tags { "LightMode" = "ForwardBase" }
            CGPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteSpriteVertex
            #pragma fragment MoteSpriteFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_local_fragment _ MOTE_DISCARDS
            #pragma multi_compile_local _ MOTE_LIT
            #pragma multi_compile_fog
            #pragma multi_compile_fwdbase nolightmap nodirlightmap nodynlightmap novertexlight
            #include "../../Sprites/BuiltIn.hlsl"
            ENDCG
        }

        Pass
        {
            Name "ForwardAdd"
            Tags { "LightMode" = "ForwardAdd" }
            Blend One One, Zero One
            ZWrite Off
            CGPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteSpriteVertex
            #pragma fragment MoteSpriteFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_local_fragment _ MOTE_DISCARDS
            #pragma multi_compile_fog
            #pragma multi_compile_fwdadd_fullshadows
            #define MOTE_LIT
            #define MOTE_ADDED_LIGHT
            #include "../../Sprites/BuiltIn.hlsl"
            ENDCG
        }

        // For the camera's depth texture. Sprites cast no shadows themselves.
        Pass
        {
            Name "ShadowCaster"
            Tags { "LightMode" = "ShadowCaster" }
            CGPROGRAM
            #pragma target 4.5
            #pragma editor_sync_compilation
            #pragma vertex MoteSpriteVertex
            #pragma fragment MoteSpriteDepthFragment
            #pragma multi_compile_instancing
            #pragma multi_compile_local_fragment _ MOTE_DISCARDS
            #pragma multi_compile_shadowcaster
            #include "UnityCG.cginc"
            #include "../../Sprites/Points.hlsl"
            ENDCG
        }
    }
}
