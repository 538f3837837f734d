using UnityEngine.Rendering.Universal;

namespace Mote
{
    /// <summary>Does nothing, since Mote adds its own pass to each camera. Renderers that have it may keep it or drop it.</summary>
    [MoteHelp("unity.md")]
    public sealed class MoteRendererFeature : ScriptableRendererFeature
    {
        /// <inheritdoc/>
        public override void Create()
        {
        }

        /// <inheritdoc/>
        public override void AddRenderPasses(ScriptableRenderer renderer, ref RenderingData renderingData)
        {
        }
    }
}
