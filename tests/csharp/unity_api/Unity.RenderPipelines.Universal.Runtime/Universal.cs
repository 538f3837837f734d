namespace UnityEngine.Rendering.Universal
{
    public enum RenderPassEvent { BeforeRendering }

    public partial struct CameraData
    {
        public Camera camera;
        public RenderTextureDescriptor cameraTargetDescriptor;
        public bool xrRendering;
        public extern Matrix4x4 GetViewMatrix(int viewIndex = 0);
        public extern Matrix4x4 GetProjectionMatrix(int viewIndex = 0);
    }

    public partial struct RenderingData
    {
        public CameraData cameraData;
    }

    public abstract partial class ScriptableRenderer
    {
        public extern void EnqueuePass(ScriptableRenderPass pass);
    }

    public sealed partial class UniversalRenderPipeline : RenderPipeline
    {
        public static extern UniversalRenderPipelineAsset asset { get; }
    }

    public partial class UniversalRenderPipelineAsset : ScriptableObject
    {
        public extern float renderScale { get; set; }
        public extern ScriptableRenderer scriptableRenderer { get; }
    }

    public partial class UniversalAdditionalCameraData : MonoBehaviour
    {
        public extern ScriptableRenderer scriptableRenderer { get; }
    }

    public abstract partial class ScriptableRendererFeature : ScriptableObject
    {
        public abstract void Create();
        public abstract void AddRenderPasses(ScriptableRenderer renderer, ref RenderingData renderingData);
    }

    public abstract partial class ScriptableRenderPass
    {
        public extern RenderPassEvent renderPassEvent { get; set; }
#if !UNITY_6000_0_OR_NEWER
        public abstract void Execute(ScriptableRenderContext context, ref RenderingData renderingData);
#elif !UNITY_6000_3_OR_NEWER
        [System.Obsolete]
        public virtual extern void Execute(ScriptableRenderContext context, ref RenderingData renderingData);
#endif
#if UNITY_6000_0_OR_NEWER
        public virtual extern void RecordRenderGraph(RenderGraphModule.RenderGraph renderGraph, ContextContainer frameData);
#endif
    }

#if UNITY_6000_0_OR_NEWER
    public partial class UniversalCameraData : ContextItem
    {
        public Camera camera;
        public RenderTextureDescriptor cameraTargetDescriptor;
        public extern Experimental.Rendering.XRPass xr { get; }
        public extern Matrix4x4 GetViewMatrix(int viewIndex = 0);
        public extern Matrix4x4 GetProjectionMatrix(int viewIndex = 0);
    }
#endif
}
