namespace UnityEngine.Rendering
{
    public static partial class CommandBufferPool
    {
        public static extern CommandBuffer Get(string name);
        public static extern void Release(CommandBuffer buffer);
    }
}

#if UNITY_6000_0_OR_NEWER
namespace UnityEngine.Rendering
{
    public partial class UnsafeCommandBuffer { }
    public abstract partial class ContextItem { }

    public partial struct CommandBufferHelpers
    {
        public static extern CommandBuffer GetNativeCommandBuffer(UnsafeCommandBuffer baseBuffer);
    }

    public partial class ContextContainer
    {
        public extern T Get<T>() where T : ContextItem, new();
    }
}

namespace UnityEngine.Experimental.Rendering
{
    public partial class XRPass
    {
        public extern int viewCount { get; }
    }
}

namespace UnityEngine.Rendering.RenderGraphModule
{
    public delegate void BaseRenderFunc<PassData, ContextType>(PassData data, ContextType renderGraphContext) where PassData : class, new();

    public partial class UnsafeGraphContext
    {
        public extern UnsafeCommandBuffer cmd { get; }
    }

    public interface IBaseRenderGraphBuilder : System.IDisposable
    {
        void AllowPassCulling(bool value);
        void AllowGlobalStateModification(bool value);
    }

    public interface IUnsafeRenderGraphBuilder : IBaseRenderGraphBuilder
    {
        void SetRenderFunc<PassData>(BaseRenderFunc<PassData, UnsafeGraphContext> renderFunc) where PassData : class, new();
    }

    public partial class RenderGraph
    {
        public extern IUnsafeRenderGraphBuilder AddUnsafePass<PassData>(string passName, out PassData passData, string file = "", int line = 0) where PassData : class, new();
    }
}
#endif
