using System;

namespace Mote.Native
{
    /// <summary>Draws views of a world: on Unity's Vulkan device, or through an engine's compute API.</summary>
    internal sealed unsafe class ViewRenderer
    {
        readonly MoteRendererHandle handle;
        readonly PlanPlayer player;

        ViewRenderer(MoteRendererHandle made, PlanPlayer planPlayer)
        {
            handle = made;
            player = planPlayer;
        }

        public bool IsNative => player == null;

        /// <summary>Returns null unless Unity has loaded the library and has a Vulkan device that it can use.</summary>
        public static ViewRenderer TryNative(World world)
        {
            MoteRendererHandle made;
            return Api.mote_renderer_create_on_unity(world.Handle, &made) == MoteResult.Ok ? new ViewRenderer(made, null) : null;
        }

        public static ViewRenderer ForEngine(World world, long largestBuffer)
        {
            MoteRendererHandle made;
            MotePlannerOptions options = Defaults.PlannerOptions();
            options.largest_buffer = (ulong)Math.Min(Math.Max(largestBuffer, (long)options.largest_buffer), int.MaxValue);
            Library.Check(Api.mote_renderer_create_planner(world.Handle, &options, &made));
            return new ViewRenderer(made, new PlanPlayer());
        }

        public void Destroy() => Api.mote_renderer_destroy(handle);

        public void Forget(ulong viewId) => Library.Check(Api.mote_renderer_forget_view(handle, viewId));

        public bool Supports(MoteTechnique technique)
        {
            uint supported;
            Library.Check(Api.mote_renderer_supports(handle, technique, &supported));
            return supported != 0;
        }

        public MoteFrameStats Stats(ulong viewId)
        {
            MoteFrameStats stats;
            Library.Check(Api.mote_renderer_get_stats(handle, viewId, &stats, (uint)sizeof(MoteFrameStats)));
            return stats;
        }

        /// <summary>Writes the tags of a view's last frame, and returns how many words they take.</summary>
        public int ReadTags(ulong viewId, int[] words) => Effects.ReadTags(handle, viewId, words);

        /// <summary>Gives the GPU's time for an engine's plan, after which <paramref name="plansAgo"/> more were made.</summary>
        public void ReportGpuTime(ulong viewId, uint plansAgo, double milliseconds) =>
            Library.Check(Api.mote_renderer_report_gpu_time(handle, viewId, plansAgo, milliseconds));

        public void ReportDeposits(ulong viewId, uint deposits) => Library.Check(Api.mote_renderer_report_deposits(handle, viewId, deposits));

        /// <summary>Plans a frame for Unity's render thread to draw into a buffer.</summary>
        public MoteFrame PlanEvent(MoteView view, IntPtr nativeBuffer, out MoteUnityEvent renderEvent)
        {
            MoteUnityEvent made;
            MoteFrame frame;
            Library.Check(Api.mote_renderer_plan_for_unity(
                handle, &view, (void*)nativeBuffer, &made, (uint)sizeof(MoteUnityEvent), &frame, (uint)sizeof(MoteFrame)));
            renderEvent = made;
            return frame;
        }

        /// <summary>Plans a frame and runs it. If the GPU runs out of memory, it starts again with fewer points.</summary>
        public MoteFrame Draw(MoteView view, IPlanExecutor executor)
        {
            while (true)
            {
                MotePlan plan;
                MoteFrame frame;
                Library.Check(Api.mote_renderer_plan(handle, &view, &plan, (uint)sizeof(MotePlan), &frame, (uint)sizeof(MoteFrame)));
                if (player.Play(plan, executor))
                    return frame;
                executor.DestroyAll();
                Library.Check(Api.mote_renderer_shrink(handle));
            }
        }
    }
}
