using UnityEngine.Rendering;
using UnityEngine.Rendering.Universal;
#if UNITY_6000_0_OR_NEWER
using UnityEngine.Rendering.RenderGraphModule;
#endif

namespace Mote
{
    /// <summary>Draws Mote's clouds in URP. Add it to each Universal Renderer Data asset.</summary>
    public sealed class MoteRendererFeature : ScriptableRendererFeature
    {
        Pass pass;

        /// <inheritdoc/>
        public override void Create() => pass = new Pass { renderPassEvent = RenderPassEvent.BeforeRendering };

        /// <inheritdoc/>
        public override void AddRenderPasses(ScriptableRenderer renderer, ref RenderingData renderingData)
        {
            if (MoteDrawing.Wants(renderingData.cameraData.camera))
                renderer.EnqueuePass(pass);
        }

        sealed class Pass : ScriptableRenderPass
        {
#if UNITY_6000_0_OR_NEWER
            sealed class Data
            {
                public UnityEngine.Camera Camera;
                public Eyes Eyes;
            }

            public override void RecordRenderGraph(RenderGraph renderGraph, ContextContainer frameData)
            {
                UniversalCameraData camera = frameData.Get<UniversalCameraData>();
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
}
