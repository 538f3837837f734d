using UnityEngine;
using UnityEngine.Rendering;
using UnityEngine.Rendering.HighDefinition;

// No scene refers to this assembly, so the linker would leave it out of a player.
[assembly: UnityEngine.Scripting.AlwaysLinkAssembly]

namespace Mote
{
    /// <summary>Draws pictures for HDRP, from a hidden volume that it makes itself.</summary>
    internal sealed class MoteCustomPass : CustomPass
    {
        static GameObject holder;

        protected override void Execute(CustomPassContext context)
        {
            HDCamera camera = context.hdCamera;
            MoteDrawing.Draw(camera.camera, Eyes.Of(camera.camera, camera.actualWidth, camera.actualHeight), context.cmd);
        }

#if UNITY_EDITOR
        [UnityEditor.InitializeOnLoadMethod]
#else
        [RuntimeInitializeOnLoadMethod]
#endif
        static void Install()
        {
            MoteDrawing.Submitted += MakeVolume;
#if UNITY_EDITOR
            MoteDrawing.Submitted += FollowPrefabMode;
#endif
            MoteRuntime.Stopping += () => Object.DestroyImmediate(holder);
        }

        static void MakeVolume(Camera camera)
        {
            if (holder != null || !(RenderPipelineManager.currentPipeline is HDRenderPipeline))
                return;
            holder = new GameObject("Mote custom pass") { hideFlags = HideFlags.HideAndDontSave };
            CustomPassVolume volume = holder.AddComponent<CustomPassVolume>();
            volume.isGlobal = true;
            volume.injectionPoint = CustomPassInjectionPoint.BeforeRendering;
            volume.customPasses.Add(new MoteCustomPass { name = "Mote", targetColorBuffer = TargetBuffer.None, targetDepthBuffer = TargetBuffer.None });
        }

#if UNITY_EDITOR
        /// <summary>While a prefab is open in isolation, HDRP runs only the volumes in its scene, for every camera.</summary>
        static void FollowPrefabMode(Camera camera)
        {
            var open = UnityEditor.SceneManagement.PrefabStageUtility.GetCurrentPrefabStage();
            if (holder != null && open != null && holder.scene != open.scene)
                UnityEngine.SceneManagement.SceneManager.MoveGameObjectToScene(holder, open.scene);
        }
#endif
    }
}
