using System.Threading;
using UnityEditor;

namespace Mote.Editing
{
    internal static class ProgressBar
    {
        /// <summary>Waits for a job behind a bar that can cancel it. Throws if it fails.</summary>
        public static MoteJob WaitFor(MoteJob job, string what)
        {
            try
            {
                for (; !job.IsFinished; Thread.Sleep(20))
                {
                    if (EditorUtility.DisplayCancelableProgressBar("Mote", what, job.Progress))
                        job.Cancel();
                }
            }
            finally
            {
                EditorUtility.ClearProgressBar();
            }
            return job.Wait();
        }
    }
}
