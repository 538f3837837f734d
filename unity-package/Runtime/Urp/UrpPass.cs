using UnityEngine;
using UnityEngine.Rendering;
using UnityEngine.Rendering.Universal;
#if UNITY_6000_0_OR_NEWER
using UnityEngine.Rendering.RenderGraphModule;
#endif

// No scene refers to this assembly, so the linker would leave it out of a player.
[assembly: UnityEngine.Scripting.AlwaysLinkAssembly]

namespace Mote
{
    /// <summary>Draws pictures for URP. It adds itself to the renderer of each camera that has clouds.</summary>
    internal sealed class UrpPass : ScriptableRenderPass
    {
        static UrpPass pass;

        Camera waiting;

#if UNITY_EDITOR
        [UnityEditor.InitializeOnLoadMethod]
#else
        [RuntimeInitializeOnLoadMethod]
#endif
        static void Install()
        {
            MoteDrawing.Submitted += Enqueue;
            SpriteDrawing.RenderScale = RenderScaleOf;
        }

        /// <summary>URP scales only the game's cameras. In XR it has the display scale the eyes' textures instead.</summary>
        static float RenderScaleOf(Camera camera)
        {
            bool isScaled = RenderPipelineManager.currentPipeline is UniversalRenderPipeline && camera.cameraType == CameraType.Game && !camera.stereoEnabled;
            return isScaled ? UniversalRenderPipeline.asset.renderScale : 1;
        }

        static void Enqueue(Camera camera)
        {
            if (!(RenderPipelineManager.currentPipeline is UniversalRenderPipeline))
                return;
            pass = pass ?? new UrpPass { renderPassEvent = RenderPassEvent.BeforeRendering };
            pass.waiting = camera;
            RendererOf(camera)?.EnqueuePass(pass);
        }

        /// <summary>As URP chooses. GetUniversalAdditionalCameraData would add a component to the camera.</summary>
        static ScriptableRenderer RendererOf(Camera camera)
        {
            UniversalAdditionalCameraData own;
            if (camera.cameraType != CameraType.SceneView && camera.TryGetComponent(out own))
                return own.scriptableRenderer;
            return UniversalRenderPipeline.asset.scriptableRenderer;
        }

        /// <summary>When URP gives up on a camera, the pass stays in the renderer's queue for the next one.</summary>
        bool TakeTurn(Camera camera)
        {
            if (camera != waiting)
                return false;
            waiting = null;
            return true;
        }

#if UNITY_6000_0_OR_NEWER
        sealed class Data
        {
            public Camera Camera;
            public Eyes Eyes;
        }

        public override void RecordRenderGraph(RenderGraph renderGraph, ContextContainer frameData)
        {
            UniversalCameraData camera = frameData.Get<UniversalCameraData>();
            if (!TakeTurn(camera.camera))
                return;
            bool isStereo = camera.xr.viewCount > 1;
            Data data;
            using (IUnsafeRenderGraphBuilder builder = renderGraph.AddUnsafePass("Mote", out data))
            {
                data.Camera = camera.camera;
                data.Eyes = new Eyes
                {
                    Width = camera.cameraTargetDescriptor.width,
                    Height = camera.cameraTargetDescriptor.height,
                    Samples = camera.cameraTargetDescriptor.msaaSamples,
                    IsStereo = isStereo,
                    View = camera.GetViewMatrix(0),
                    Projection = camera.GetProjectionMatrix(0),
                    RightView = camera.GetViewMatrix(isStereo ? 1 : 0),
                    RightProjection = camera.GetProjectionMatrix(isStereo ? 1 : 0),
                };
                builder.AllowPassCulling(false);
                builder.AllowGlobalStateModification(true);
                builder.SetRenderFunc<Data>((given, context) =>
                    MoteDrawing.Draw(given.Camera, given.Eyes, CommandBufferHelpers.GetNativeCommandBuffer(context.cmd)));
            }
        }
#endif

#if !UNITY_6000_3_OR_NEWER || (URP_COMPATIBILITY_MODE && !UNITY_6000_4_OR_NEWER)
#pragma warning disable 618, 672 // Unity 6 keeps this for projects without the render graph.
        public override void Execute(ScriptableRenderContext context, ref RenderingData renderingData)
        {
            CameraData camera = renderingData.cameraData;
            if (!TakeTurn(camera.camera))
                return;
            // Early releases of URP 14 hide the XR pass, but single-pass stereo shows in its target.
            bool isStereo = camera.xrRendering && camera.cameraTargetDescriptor.volumeDepth > 1;
            var eyes = new Eyes
            {
                Width = camera.cameraTargetDescriptor.width,
                Height = camera.cameraTargetDescriptor.height,
                Samples = camera.cameraTargetDescriptor.msaaSamples,
                IsStereo = isStereo,
                View = camera.GetViewMatrix(0),
                Projection = camera.GetProjectionMatrix(0),
                RightView = camera.GetViewMatrix(isStereo ? 1 : 0),
                RightProjection = camera.GetProjectionMatrix(isStereo ? 1 : 0),
            };
            CommandBuffer commands = CommandBufferPool.Get("Mote");
            MoteDrawing.Draw(camera.camera, eyes, commands);
            context.ExecuteCommandBuffer(commands);
            CommandBufferPool.Release(commands);
        }
#pragma warning restore 618, 672
#endif
    }
}
